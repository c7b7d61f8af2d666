"""The products that a trade sheet can hold. A new one is one file here, and one name in `catalog`."""
