"""Other machines' files: each format is read into a `RawTable`, whose columns are then given roles."""
