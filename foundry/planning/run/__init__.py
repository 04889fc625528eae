"""One run of a method: its clock, its progress, its best checked schedule and its proofs."""
