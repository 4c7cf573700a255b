"""Carrying a plan out on a rig, and playing a recording back."""
