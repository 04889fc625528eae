"""One file for each shop rule. Each says its rule once, as constraints."""
