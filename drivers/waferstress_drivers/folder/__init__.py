"""Collect the scans that a tool exports as files into a folder. The door is `FolderSettings`, which builds the source.

`events` and `listing` find files that may have changed, `settling` waits until each is whole and delivers it, and
`snapshots` keeps a copy meanwhile. `source` runs them all.
"""

from waferstress_drivers.folder.settings import FolderSettings

__all__ = ["FolderSettings"]
