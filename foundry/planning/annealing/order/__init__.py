"""Order annealing changes the order of the jobs to lower their lateness."""
