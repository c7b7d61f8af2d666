"""Day counts, tenors and business days."""
