"""Fits a quadric around every point, which gives the curvature there.

`quadrics.fit_locally` and `quadrics.fit_whole` make the fits, and `shape.shape` gives a scan's radius, bow and warp.
"""
