"""A twin of the specimen: the simulator's material and thermal figures, fitted to a test."""
