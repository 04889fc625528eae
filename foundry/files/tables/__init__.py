"""Tables as people save them. What can be known is detected, what is assumed is noted."""
