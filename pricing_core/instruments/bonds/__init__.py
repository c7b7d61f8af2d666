"""Risky bonds."""
