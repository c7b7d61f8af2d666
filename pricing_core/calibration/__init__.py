"""Fits of model parameters to market quotes."""
