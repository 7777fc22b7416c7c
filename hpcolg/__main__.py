"""`python -m hpcolg` is the `hpcolg` command."""

from hpcolg.cli import main

main()
