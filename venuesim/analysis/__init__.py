"""What a recording shows about risk: the run report, and what other settings would have done."""
