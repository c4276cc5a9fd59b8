"""Makes a Scan of a reader's points, whatever the format: checks them, finds the gaps, and centres them."""
