"""Stand-ins for what a unit talks to, for tests and drills. They listen on loopback only."""
