"""TotalView-ITCH 5.0: the stock feed, order by order."""
