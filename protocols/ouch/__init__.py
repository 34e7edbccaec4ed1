"""OUCH 5.0 and 4.2: stock orders."""
