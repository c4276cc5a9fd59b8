"""What all entries share."""

import hashlib

from pydantic import BaseModel, ConfigDict


class Stored(BaseModel):
    model_config = ConfigDict(frozen=True)


def short_id(*parts: object) -> str:
    """A digest of 48 bits, from strings, numbers and None, and lists of them."""
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:12]
