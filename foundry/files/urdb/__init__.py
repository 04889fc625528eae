"""Rates from OpenEI's Utility Rate Database."""
