"""The rules of the furnaces, and of what they share."""
