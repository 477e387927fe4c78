"""`make drill-update`: the shipped launcher and updater in a scratch root, under a stand-in for systemd."""
