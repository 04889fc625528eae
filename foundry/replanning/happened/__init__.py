"""What has happened by now: the schedule in force, played with what is reported."""
