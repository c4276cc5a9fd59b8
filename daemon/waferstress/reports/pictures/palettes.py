"""The colour scales, as evenly spaced colours to blend between. Both can be read with any kind of colour blindness."""

FIELD_COLOURS = "440154 481e70 443982 3a528b 30678d 287b8e 20908c 20a485 35b778 5ec961 90d643 c7e01f fde724"
"""From viridis, by Stéfan van der Walt and Nathaniel Smith."""
HEIGHT_COLOURS = "053061 2166ac 4393c3 92c5de d1e5f0 f7f7f7 fddbc7 f4a582 d6604d b2182b 67001f"
"""From ColorBrewer's RdBu, by Cynthia Brewer."""
GREYS = "000000 ffffff"


def channels(colours: str) -> list[list[int]]:
    """The reds, greens and blues of a scale, from 0 to 255."""
    packed = bytes.fromhex(colours)
    return [list(packed[channel::3]) for channel in range(3)]
