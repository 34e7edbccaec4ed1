"""SQF 9.0: market makers' quotes, sweeps, risk settings and purges."""
