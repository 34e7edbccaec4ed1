"""The options Clearing Trade Interface, CTI 3.0."""
