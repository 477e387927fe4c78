"""A city in small: simulated units, real brokers as they are shipped, and real centres."""
