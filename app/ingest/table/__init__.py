"""The layout of an edge list, which declares none: its delimiter, its header and its columns."""
