"""One module for each way in which a series is laid out. `detect` says which one a file has."""
