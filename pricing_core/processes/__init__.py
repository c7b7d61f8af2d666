"""Stochastic processes for the short rate and the default intensity, one a file."""
