"""What a model says without a contract."""
