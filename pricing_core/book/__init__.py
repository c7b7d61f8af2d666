"""Many trades on one market."""
