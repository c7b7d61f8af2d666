"""Loss models of a pool of names, one a file."""
