"""The rules of the operators."""
