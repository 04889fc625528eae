"""What can be read off a checked plan, before it is worded or drawn."""
