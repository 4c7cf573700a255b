"""Units, recordings, importers and the catalogue. Knows nothing of friction."""
