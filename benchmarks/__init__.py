"""Speed as ratios to a peer in the same run. Start it with `make bench`."""
