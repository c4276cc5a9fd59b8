"""How a measurement errs, and what that does to each number that is computed from it."""
