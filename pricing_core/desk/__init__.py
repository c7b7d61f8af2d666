"""Reports from a desk's files: `sheets` reads them, `book` values them, and this package joins the two."""
