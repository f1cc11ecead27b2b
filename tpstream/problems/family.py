from ..family import *  # noqa: F403
