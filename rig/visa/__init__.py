"""The VISA driver: instruments that are described in the rig file by their commands."""
