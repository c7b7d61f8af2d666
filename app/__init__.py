"""The HTTP service and the command line. It holds no mathematics, and none of its Python names is public."""

VERSION = "1.1.0"
