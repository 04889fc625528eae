"""Is this schedule valid, and can this day fit? Shares no code with the planner."""
