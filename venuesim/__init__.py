"""A Nasdaq-style exchange simulator."""
