"""Graphs in PostgreSQL and SQLite: a table of edges, or rows that conflict under a rule."""
