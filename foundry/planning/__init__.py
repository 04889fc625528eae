"""The two-step loop and its parts. docs/contributor/architecture.md has the map."""
