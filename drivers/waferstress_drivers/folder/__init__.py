"""Scans that a tool exports as files into a folder."""
