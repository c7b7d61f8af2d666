"""The HTTP service and the command line. It holds no mathematics. Only the names in docs/embedding.md are public."""

VERSION = "1.1.0"
