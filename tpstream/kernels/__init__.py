"""The toolkit for compiled code."""
