"""The venue file: its keys, reading it, and checking it."""
