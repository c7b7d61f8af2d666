"""A book of single-name CDS in one currency, held in columns from the request to the reply."""
