"""Arrays in, arrays out. Nothing here knows of files, the clock, settings or the log."""
