"""A book of single-name CDS in one currency, as a view of the mixed book."""
