"""Instruments. Each is written on the building blocks of a model, and never asks which model it has."""
