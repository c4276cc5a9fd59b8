"""Turns two scans into heights that can be compared: on the same points, without dust, and with their lines level.

`overlap.overlap` does all but the last, which is `levelling.levelling`. Both work on `heights.Heights`.
"""
