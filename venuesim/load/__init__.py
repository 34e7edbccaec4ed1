"""Load for a venue: a seeded order flow, and a client that times it."""
