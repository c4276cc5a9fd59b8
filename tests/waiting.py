import time


def until(condition, what="", seconds=60):
    """Poll until `condition()` is truthy, and return that value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still waiting after {seconds} s: {what or condition}"
        time.sleep(0.02)
    return value
