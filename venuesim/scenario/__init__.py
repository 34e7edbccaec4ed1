"""Scenario files: their grammar, and playing them against a venue."""
