"""What the page keeps on disk: the user's folder, and each day's numbered versions."""
