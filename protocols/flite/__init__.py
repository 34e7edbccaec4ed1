"""FLITE, or FIX Lite: a dialect of FIX that offers about what OUCH 4.2 does."""
