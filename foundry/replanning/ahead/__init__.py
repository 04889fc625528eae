"""The rest of the day as a day of its own, and the plan that its search starts from."""
