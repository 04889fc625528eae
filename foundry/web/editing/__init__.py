"""From what the planner types, drags and reports to an edited scenario."""
