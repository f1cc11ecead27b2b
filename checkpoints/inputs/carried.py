"""For instances that were built in Python, and whose numbering no file gives."""

from tpstream_cli.subject import saved_subject


def problem(snapshot: str):
    return saved_subject(snapshot)[0].problem(None)
