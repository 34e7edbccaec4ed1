"""RASH: stock order entry in ASCII, with routing and special handling."""
