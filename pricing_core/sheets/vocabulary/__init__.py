"""What the words of a sheet mean: labels, contract terms, products and indices. Each word is listed once."""
