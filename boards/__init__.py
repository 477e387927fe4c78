"""Board profiles and example sites."""
