"""From a load curve to a bill: the only place that computes reported money."""
