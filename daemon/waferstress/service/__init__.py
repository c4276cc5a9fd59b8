"""The daemon: its stages, their supervision, and the work that commands do on its data."""
