"""Analyses that procedures share. Each takes plain arrays and returns a `Study` to join their findings."""
