"""The planner's desk: a folder of scenarios, and the numbered versions of each day's plan."""
