"""Seeded Monte Carlo: paths, default times, pool losses and term-structure scenarios."""
