"""The built-in algorithms, one to a module. What they share is in `algorithms.parts`."""
