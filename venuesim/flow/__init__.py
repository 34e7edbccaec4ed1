"""Background participants, and the two stress commands."""
