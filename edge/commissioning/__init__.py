"""For the installer: where to mount the array, and how to calibrate it once it is up."""
