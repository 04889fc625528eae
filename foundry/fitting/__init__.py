"""A draft's orders kept, and its times and set-points fitted to slips or to a furnace's dial."""
