"""Finds the table, the headings and the keys in a text file, however it was saved."""
