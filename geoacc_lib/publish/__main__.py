"""`python -m geoacc_lib.publish` is the `geoacc` command."""

from .cli import main

if __name__ == "__main__":
    raise SystemExit(main())
