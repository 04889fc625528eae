"""Played days as words, a chart and files."""
