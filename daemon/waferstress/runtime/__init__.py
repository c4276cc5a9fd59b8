"""Starts, supervises and stops the daemon: its threads, its child processes, its health and systemd."""
