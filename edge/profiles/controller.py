"""The site's `[controller]` table: how the unit reaches the signal controller."""

from edge.profiles.table import Table


class Controller(Table):
    def check_crossings(self, names: list[str]) -> None:
        """Raise ValueError if this table does not fit a site with these crossings."""
