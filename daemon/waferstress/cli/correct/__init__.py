"""The commands with which a person corrects what is stored."""
