"""Our own warnings are ignored without touching those of the host's threads."""

import threading
import warnings

import pytest

from tpstream.system.quiet import ignoring_warnings


def test_only_this_thread_is_quiet_and_the_hosts_filters_are_kept():
    def host():
        warnings.warn("the host's", stacklevel=1)
        warnings.filterwarnings("ignore", "added meanwhile")

    with warnings.catch_warnings(record=True, action="always") as caught:
        before = list(warnings.filters)
        with ignoring_warnings():
            warnings.warn("ours", stacklevel=1)
            (thread := threading.Thread(target=host)).start()
            thread.join()
        assert [str(warning.message) for warning in caught] == ["the host's"]
        assert warnings.filters[0][1].pattern == "added meanwhile" and warnings.filters[1:] == before


def test_a_copy_of_the_filters_does_not_keep_the_thread_quiet():
    hosts = warnings.catch_warnings()
    with ignoring_warnings():
        hosts.__enter__()
    with pytest.raises(UserWarning):
        warnings.warn("later", stacklevel=1)
    hosts.__exit__(None, None, None)
