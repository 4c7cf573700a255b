"""Evaluating a whole archive, on all cores."""
