"""The outputs of `assess`."""
