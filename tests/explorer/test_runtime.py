import threading

import numpy as np
import pytest

from explorer.runtime.cache import Cache, footprint
from explorer.runtime.dispatcher import Dispatcher
from explorer.runtime.jobs import LatestJobRunner


@pytest.fixture
def runner():
    results = []
    made = LatestJobRunner(Dispatcher(), lambda **values: results.append(values))
    return made, made._dispatcher, results


def blocked_job(runner):
    """Submits a job that publishes only once the returned event is set."""
    started, release = threading.Event(), threading.Event()

    def job(handle):
        started.set()
        release.wait(60)
        handle.publish(first=handle.superseded)

    runner.submit(job)
    assert started.wait(60)
    return release


def test_of_many_requests_only_the_running_and_the_latest_are_worked_on(runner):
    runner, dispatcher, results = runner
    release, ran = blocked_job(runner), []
    for number in range(100):
        runner.submit(lambda handle, number=number: ran.append(number))
    release.set()
    assert dispatcher.settle(60)
    assert ran == [99]
    assert results == [{"first": True}]


def test_a_cancelled_job_publishes_nothing(runner):
    runner, dispatcher, results = runner
    release = blocked_job(runner)
    runner.cancel()
    release.set()
    assert dispatcher.settle(60)
    assert results == []


def test_a_failure_is_reported_and_the_lane_goes_on(runner):
    runner, dispatcher, results = runner
    runner.submit(lambda handle: 1 / 0)
    dispatcher.settle(60)
    runner.submit(lambda handle: handle.publish(answer=1))
    dispatcher.settle(60)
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
