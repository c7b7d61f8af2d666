"""Piecewise-flat curves, and the ways to write one down."""
