"""Users' files: reading them as they were saved, and the venue file's keys and checks."""
