"""Which of the people in view carries which tag."""
