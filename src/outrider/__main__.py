"""Runs the `outrider` command for `python -m outrider`."""

from outrider.cli import main

main()
