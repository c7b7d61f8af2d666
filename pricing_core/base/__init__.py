"""What every other package stands on: errors, field types, limits and the `pricer` decorator."""
