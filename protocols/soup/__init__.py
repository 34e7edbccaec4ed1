"""SoupBinTCP and MoldUDP64, which carry every protocol but FIX."""
