"""Options on CDS, and general claims."""
