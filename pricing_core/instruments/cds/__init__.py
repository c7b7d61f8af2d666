"""Credit default swaps: in year fractions, as standard contracts, and as an index."""
