"""Robust plans: on time, and at a low mean bill, on days with slips."""
