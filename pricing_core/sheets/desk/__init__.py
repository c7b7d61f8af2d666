"""A desk's sheets as the requests of the `book` routes."""
