"""The release's number. Package metadata is slow to load, and a source tree has none."""

VERSION = "0.2.0"
