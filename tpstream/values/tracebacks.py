"""Tracebacks that begin where the user's part does."""

import os

from ..errors import InputError, ProblemError
from .code import is_installed


def drop_library_frames(error: Exception) -> None:
    """In a notebook, the frames of the event loop and the engine would bury the message under pages of source.

    A fault of our own keeps them all, and so does any error under TPSTREAM_DEBUG.
    """
    traceback = error.__traceback__
    while traceback and is_installed(traceback.tb_frame.f_code.co_filename):
        traceback = traceback.tb_next
    is_users_fault = traceback is not None or isinstance(error, InputError | ProblemError)
    if is_users_fault and not os.environ.get("TPSTREAM_DEBUG"):
        error.__traceback__ = traceback
