"""Furnace schedules and power overrun costs for foundries."""
