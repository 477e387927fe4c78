"""Drivers. Each imports its library only when the board has its device."""
