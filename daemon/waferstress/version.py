"""The release that is running."""

VERSION = "0.2.0"
