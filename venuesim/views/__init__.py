"""The venue's state and events as JSON."""
