"""A simulated wafer and stress tool, for trying the daemon without hardware and for testing it against a known truth.

There are two halves, which know nothing of each other:

- The physics makes scan files: `tool.Tool` scans a `wafer.Wafer`, and `lot.measure_lot` runs several. `plate` bends
  the wafer, `imperfections` has a real tool's errors, `cycle` a hot stage, and `records` a table of radii.
- The link serves them: `serving` puts an `instrument.Instrument` on a socket or a terminal, with `faults.Faults`.

Import from those modules. Only the physics needs NumPy, and the command line must start without it.
"""
