"""One invocation of a search: its options, limits, saves and report. No event loop."""
