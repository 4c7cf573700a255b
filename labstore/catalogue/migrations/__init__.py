"""The schema's history, for Alembic. A released migration is never edited: add the next.

On SQLite, Alembic alters a table by copying it. That drops the table's triggers, and needs foreign keys to be
switched off before the transaction begins.
"""
