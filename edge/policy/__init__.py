"""What to ask of the controller. It has no I/O and no clock."""
