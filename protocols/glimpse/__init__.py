"""GLIMPSE 5.0: snapshots for ITCH."""
