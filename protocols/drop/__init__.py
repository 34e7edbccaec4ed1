"""The FIX drop for OUCH, which here carries every stock port's activity."""
