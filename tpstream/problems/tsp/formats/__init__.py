"""Tells TSPLIB files from spreadsheets."""

from ....errors import InputError
from ....reading.source import Source
from ..instance import Tsp
from .tables import read_table
from .tsplib import is_tsplib, read_tsplib


def read(source: Source) -> Tsp:
    reader = source.choose([("", read_tsplib if is_tsplib(source) else read_table)])
    try:
        return reader(source)
    except InputError:
        raise
    except ValueError as error:  # the instance's own checks
        raise source.error(None, str(error)) from None
