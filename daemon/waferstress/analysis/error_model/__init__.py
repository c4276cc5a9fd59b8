"""How a measurement errs, and what that does to each number that is computed from it.

`estimate.estimate_errors` is the door. `sources` and `placement` say how a tool may err, and `smooth_shapes` what is
no error. `parts`, `likelihood`, `search` and `alignment` find how much of each a pair of scans holds. `propagation`
carries the result through the local fits, and `weighting` into the fits over the whole wafer.
"""
