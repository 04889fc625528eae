"""Step 1: CP-SAT chooses modes, resources and orders."""
