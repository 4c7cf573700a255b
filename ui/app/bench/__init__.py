"""The parts of the Bench page."""
