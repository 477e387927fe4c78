"""What a board runs when it starts. It is copied to the top of the board's file system."""

from fw_dash7.roles import start

start()
