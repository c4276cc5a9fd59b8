"""Film stress from two scans of a wafer."""
