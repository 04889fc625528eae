"""What a heat log says of a day, of the plant, and of what planning would have saved."""
