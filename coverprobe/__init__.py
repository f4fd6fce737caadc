"""coverprobe as a Python library."""
