"""Strings that can be read at given positions."""
