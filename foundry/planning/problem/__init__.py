"""What is to be planned, in pieces that know no solver and no shop rule; drafts and scores."""
