"""Pure computation. Knows nothing of hardware, databases, screens or any one standard."""
