"""The rules of one job."""
