from contextlib import ExitStack

import pytest

from likelypath.views import apart


def test_one_study_never_fills_the_room_for_large_requests():
    with ExitStack() as held:
        with pytest.raises(apart._Full):
            for _ in range(100):
                held.enter_context(apart._admitted.take("study 1", wait=False))
        with apart._admitted.take("study 2", wait=False):
            assert apart._admitted._taken.count("study 1") == 6
    assert apart._admitted._taken == []
