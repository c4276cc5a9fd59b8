"""What the console answers. Each module has one blueprint, and `access/guards.py` has run before any of them."""
