"""A market of risk factors: its inputs, the curves built from them, and scenarios that change them."""
