"""The uncertainty of every mu that an evaluation finds."""
