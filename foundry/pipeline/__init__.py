"""From a task to a finished plan: search, retime, play, choose. Start at `solve`."""
