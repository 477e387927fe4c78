"""Builds, signs and sends releases. tools/boards.mk has the commands."""
