"""The commands that only read: `results`, `show` and `status`."""
