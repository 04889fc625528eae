"""A solution's orders kept, and its starts and set-points moved to suit slips or a dial."""
