"""Emulated NI and SCPI devices on loopback, wired to a simulated machine as a rig file says."""
