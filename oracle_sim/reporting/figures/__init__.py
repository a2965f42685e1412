"""Figures, each rendered to the same bytes every time and kept with its data."""
