"""Holding a recording against the schedule that it was meant to follow."""
