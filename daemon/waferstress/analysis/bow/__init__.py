"""Wafers that bow so far that they stretch as well as bend.

`assessment.bow_of` says whether that matters, by how much, and how near the wafer is to buckling. `plate.plate_loads`
is the plate model with that stretching allowed for. The physics is in `stretching`, and docs/bows.md has the method.
"""
