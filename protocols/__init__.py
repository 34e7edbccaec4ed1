"""Messages, sessions and gateways. Bytes and time come in as arguments; nothing does I/O."""
