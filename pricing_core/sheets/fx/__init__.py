"""From a table to exchange rates."""
