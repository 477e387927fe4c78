"""The unit's side of the tag protocol: which frames to believe, and what the trigger should send."""
