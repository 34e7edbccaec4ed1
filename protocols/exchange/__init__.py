"""The exchange's side of a port: what every session, gateway and feed has."""
