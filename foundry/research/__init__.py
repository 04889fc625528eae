"""The papers' tree searches. The daily planner does not import them."""
