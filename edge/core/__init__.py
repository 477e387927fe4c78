"""Readings in, events out, with no I/O and no clock. Live, replayed and simulated input all go through it."""
