"""Users' files, read into markets and trades."""
