"""Simulated machines. Their constants are plausible, and describe no real machine or material."""
