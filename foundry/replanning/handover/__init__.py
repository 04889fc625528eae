"""What one day leaves to the next."""
