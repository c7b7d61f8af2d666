"""Quote, trade and rate sheets in; CSV out."""
