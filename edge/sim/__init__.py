"""A scene simulator: a junction, people with tags, what the radio waves do, and what the receivers make of it."""
