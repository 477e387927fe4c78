"""The site's `[uplink]` table: how the unit reaches its broker."""

from edge.profiles.table import Table


class Uplink(Table):
    pass
