"""The journal: every input with its time, from which a venue can be rebuilt."""
