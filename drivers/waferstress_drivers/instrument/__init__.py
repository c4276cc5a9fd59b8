"""Scans collected over a link: a transport moves bytes, a profile names the words, a conversation uses both."""
