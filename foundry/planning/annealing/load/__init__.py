"""Load annealing moves the melts in time to lower the bill."""
