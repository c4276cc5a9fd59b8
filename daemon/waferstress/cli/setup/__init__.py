"""The commands that set up, try and run the service."""
