"""A user's own client, put through bad days and graded."""
