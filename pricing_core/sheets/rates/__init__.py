"""From a table to rate curves, one layout a file."""
