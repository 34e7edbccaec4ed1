"""Reading recorded market days: ITCH files and captures, and LOBSTER's message files."""
