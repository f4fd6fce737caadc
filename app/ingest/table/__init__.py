"""Every format made of rows and columns becomes a `Table`; `meaning.py` says what it holds."""
