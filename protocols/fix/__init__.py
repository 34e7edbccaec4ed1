"""FIX 4.2, in its options and equities dialects."""
