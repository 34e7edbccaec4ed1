"""The shipped scenario files and the demo venue."""
