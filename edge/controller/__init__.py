"""The link to the signal controller, which decides. We only ask."""
