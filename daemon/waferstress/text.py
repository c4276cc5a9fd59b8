"""Users' text, made harmless for a terminal or a log."""

import unicodedata


def plain(text: object) -> str:
    """Spell out whatever could move the cursor, start a line or reverse the text."""
    text = str(text)
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or unicodedata.category(c) == "Zs" else ascii(c)[1:-1] for c in text)
