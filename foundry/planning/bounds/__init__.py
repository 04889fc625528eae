"""Proven bounds on lateness and on the bill, and proofs that there is no schedule."""
