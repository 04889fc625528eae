"""From a Scenario, as users write it, to a Day in seconds. Start at `resolve`."""
