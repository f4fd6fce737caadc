"""`python -m coverprobe` is the `coverprobe` command."""

from .cli import main

main()
