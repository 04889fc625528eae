"""Whole tasks: plan a day, replan it, assess a bill, sweep over values."""
