"""A plan's figure and its panels."""
