"""The traffic centre: takes a broker's events, keeps their history and serves a live page."""
