"""Rig files, drivers, control loops and interlocks. Knows nothing of any procedure."""
