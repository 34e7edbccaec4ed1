"""The operations console: a static page, and the snapshot that it polls."""
