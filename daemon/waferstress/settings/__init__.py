"""The settings file, overridden by the environment."""
