"""`make drill-tags`: the shipped firmware under a real MicroPython, in a closed loop with the real unit."""
