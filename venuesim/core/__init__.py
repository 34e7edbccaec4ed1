"""The venue and its way in and out. Nothing here does I/O or reads a clock."""
