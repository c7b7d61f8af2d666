"""From a table to trades."""
