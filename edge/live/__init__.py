"""The unit on the pole: threads that talk to devices, and one asyncio loop around the core."""
