"""The append-only recording format, as docs/recording-format.md describes it."""
