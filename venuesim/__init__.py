"""A Nasdaq-style exchange simulator."""

VERSION = "0.2.0"
