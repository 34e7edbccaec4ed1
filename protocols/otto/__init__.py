"""OTTO 3.0: option orders."""
