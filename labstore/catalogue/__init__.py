"""The lab's records in SQL: what was tested, with what, and what was reported. Samples stay out of it."""
