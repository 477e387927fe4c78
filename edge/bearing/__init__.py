"""From the array's response to the rays that made it."""
