import threading

import numpy as np
import pytest

from explorer.live.cache import Cache, footprint
from explorer.live.lane import Lane
from explorer.live.loop import Loop


@pytest.fixture
def lane():
    results = []
    made = Lane(Loop(), lambda **values: results.append(values))
    return made, made._loop, results


def blocked_job(lane):
    """Submits a job that publishes only once the returned event is set."""
    started, release = threading.Event(), threading.Event()

    def job(ticket):
        started.set()
        release.wait(60)
        ticket.publish(first=ticket.superseded)

    lane.submit(job)
    assert started.wait(60)
    return release


def test_of_many_requests_only_the_running_and_the_latest_are_worked_on(lane):
    lane, loop, results = lane
    release, ran = blocked_job(lane), []
    for number in range(100):
        lane.submit(lambda ticket, number=number: ran.append(number))
    release.set()
    assert loop.settle(60)
    assert ran == [99]
    assert results == [{"first": True}]


def test_a_cancelled_job_publishes_nothing(lane):
    lane, loop, results = lane
    release = blocked_job(lane)
    lane.cancel()
    release.set()
    assert loop.settle(60)
    assert results == []


def test_a_failure_is_reported_and_the_lane_goes_on(lane):
    lane, loop, results = lane
    lane.submit(lambda ticket: 1 / 0)
    loop.settle(60)
    lane.submit(lambda ticket: ticket.publish(answer=1))
    loop.settle(60)
    assert results == [{"failure": "division by zero"}, {"answer": 1}]


def test_the_cache_drops_the_least_recently_used_to_stay_within_its_bytes():
    cache = Cache(limit=2500)
    cache.put("a", np.zeros(125))
    cache.put("b", np.zeros(125))
    cache.get("a")
    cache.put("c", np.zeros(125))
    cache.put("too large", np.zeros(1000))
    assert cache.keys() == ["a", "c"]
    assert cache.nbytes == 2000


def test_footprint_counts_shared_memory_once():
    whole = np.zeros(10_000)
    assert 80_000 <= footprint({"view": whole[:5], "more": [whole, whole.T]}) < 81_000
