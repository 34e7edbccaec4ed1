"""The client's side of a port, on asyncio."""
