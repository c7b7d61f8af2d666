"""One file for each kind of position: its terms, what it reads from the market, and its value."""
