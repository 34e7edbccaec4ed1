"""Top of Market Glimpse 2.1: snapshots for the options feed."""
