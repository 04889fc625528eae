"""The methods, which put the engines to work as docs/method.md tells."""
