"""Findings: what a client did that would hurt it in production, one rule to a file."""
