"""The fault drill: the real `crosswalk run`, over stand-ins, through each fault that a pole will meet."""
