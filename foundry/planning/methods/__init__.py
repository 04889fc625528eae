"""The methods, which put the engines to work as docs/researcher/method.md tells."""
