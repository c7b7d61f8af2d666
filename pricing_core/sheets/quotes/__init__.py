"""From a table to credit curves, one layout a file."""
