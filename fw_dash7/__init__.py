"""The DASH7 codec and the firmware of tag and trigger. MicroPython runs every file here."""
