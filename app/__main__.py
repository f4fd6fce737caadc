"""`python -m app` is the `coverprobe` command."""

from app.cli import main

main()
