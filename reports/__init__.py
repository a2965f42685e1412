"""The published comparison. `make publish` regenerates it."""
