"""The maps and plots in a report."""
