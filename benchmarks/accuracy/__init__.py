"""How right the stress, its uncertainty and the warnings are, on simulated wafers: python -m benchmarks.accuracy"""
