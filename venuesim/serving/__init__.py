"""The venue on real sockets and a real clock."""
