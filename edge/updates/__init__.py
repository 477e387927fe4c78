"""Signed updates into two slots, with a trial that any restart ends. docs/updates.md explains them."""
