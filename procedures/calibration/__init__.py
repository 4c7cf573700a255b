"""Calibrating a rig's inputs, and finding what is in force for a run."""
