"""The outputs of the commands that read a heat log."""
