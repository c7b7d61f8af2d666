"""The pricing PDE of a name with one random factor, and claims rolled back on its grid."""
