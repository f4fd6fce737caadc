"""Uploaded graphs in Redis: their lists, and the ledger of which versions are still wanted."""
