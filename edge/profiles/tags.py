"""The site's `[tags]` table: the keys that tags are checked with, and how they are woken."""

from edge.profiles.table import Table


class Tags(Table):
    pass
