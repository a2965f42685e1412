"""The built-in input families, one to a module."""
