"""The protections, one hook to a file."""
