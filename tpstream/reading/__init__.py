"""The one text layer under every reader: bytes to lines, words to exact numbers, lines to tables."""
