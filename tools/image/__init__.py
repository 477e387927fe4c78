"""Builds a Raspberry Pi 4 card from Debian's packages and a release."""
