"""The compiled searches, by simulated annealing: of the load, and of the order."""
