"""The plumbing between a socket and a pricing function."""
