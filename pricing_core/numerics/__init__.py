"""Quadrature, roots, differential equations and transform inversion. Nothing here knows of credit."""
