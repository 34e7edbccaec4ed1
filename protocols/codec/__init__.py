"""Messages as bytes and as text, which both ends of a port need."""
