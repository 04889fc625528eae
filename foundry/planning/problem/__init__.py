"""What is to be planned, in constraints that know no solver and no shop rule; and solutions."""
