"""Top of Market 2.1: the options feed of best bids and offers."""
