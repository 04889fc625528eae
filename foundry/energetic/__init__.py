"""Energetic reasoning on plain arrays: propagators and explanations."""
