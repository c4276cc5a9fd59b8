"""A simulated wafer and tool. The physics (`wafer`, `tool`, `lot`) knows nothing of what serves it."""
