"""A schedule played with slips: what the day may really cost, and where it may go wrong."""
