"""Lets `python -m edge` stand in for the `crosswalk` command."""

from edge.commands import main

main()
