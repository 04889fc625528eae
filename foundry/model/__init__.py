"""Scenario, tariff and schedule: frozen data that knows no solver."""
