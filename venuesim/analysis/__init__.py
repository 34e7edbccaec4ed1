"""Reading a recording: its transcript, its export, the report and what-if."""
