"""Where a scan's points lie: on which lines, in which cells, and beside which neighbours. No heights enter here.

`sites.Sites` holds the positions and `lines.Lines` the diameters that they lie on. `layout_cache.LAYOUTS` remembers
whatever is worked out from those two alone.
"""
