"""The two-step loop and its parts."""
