"""What a plan starts from: the past of its own day, and the day before."""
