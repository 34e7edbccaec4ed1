"""The client's side of a port: what every session, set of verbs and traffic reader has."""
