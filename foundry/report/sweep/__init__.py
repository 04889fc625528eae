"""The outputs of `sweep`."""
