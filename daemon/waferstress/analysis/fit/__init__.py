"""Fits a quadric around every point, which gives the curvature there."""
