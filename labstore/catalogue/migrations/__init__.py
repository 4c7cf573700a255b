"""The schema's history, for Alembic. A released migration is never edited: add the next."""
