"""Plan the rest of a day from the schedule in force."""
