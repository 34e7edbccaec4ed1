"""The venue on real sockets and a real clock, with its control API and console."""
