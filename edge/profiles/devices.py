"""The board's `[receivers]` and `[modem]` tables."""

from edge.profiles.table import Table


class Receivers(Table):
    pass


class Modem(Table):
    port: str
