"""Parts that the built-in algorithms share."""
