"""The compiled searches: dispatching and levelling."""
