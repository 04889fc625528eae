"""Step 2 and the full MILP: Pyomo and HiGHS set times and power."""
