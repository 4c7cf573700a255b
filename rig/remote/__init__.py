"""The control channel between a run and other processes of the same user. It is quick to import."""
