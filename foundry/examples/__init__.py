"""Generators of illustrative days and meter curves."""
