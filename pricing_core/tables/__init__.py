"""Typed columns, and how they are written as JSON, CSV, XLSX and Arrow."""
