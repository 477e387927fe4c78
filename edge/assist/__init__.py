"""Sound and light for those whose tags ask for them. It has no I/O and no clock."""
