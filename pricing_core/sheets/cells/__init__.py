"""Numbers, dates and tenors as people write them. What could mean two things is refused."""
