"""`python -m pwnn` is `pwnn-run`."""

from ._command import main

main()
