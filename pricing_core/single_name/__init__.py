"""The model of one name: rates with an intensity, default dates and recovery."""
