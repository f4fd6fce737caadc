"""The `coverprobe` command, also as `python -m coverprobe`."""

import sys

from coverprobe._private_import import HOME, is_shadowed


def main() -> None:
    if is_shadowed():  # this process is all ours, so our `app` may simply come first
        sys.path.insert(0, str(HOME.parent))
    from app import cli

    cli.main()


if __name__ == "__main__":
    main()
