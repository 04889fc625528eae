"""Exact searches for the shortest schedule of fixed-power jobs under shared capacities."""
