"""The ISDA standard model: schedule, legs, bootstraps and risk, on arrays of many names at once."""
