"""The two-step loop and its parts. docs/architecture.md has the map."""
