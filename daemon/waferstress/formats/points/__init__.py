"""Makes a Scan of a reader's points, whatever the format: checks them, finds the gaps, and centres them.

The doors are `finishing.finished_scan` and `joining.join`.
"""
