"""What the melters and operators are given."""
