"""The commands that work on files, with no daemon and no archive."""
