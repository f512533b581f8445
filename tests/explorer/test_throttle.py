"""Sharing one event loop among many visitors."""

import asyncio
import socket
import threading
from types import SimpleNamespace

import panel as pn
import pytest
from bokeh.document import Document
from bokeh.server import session

from explorer import cli
from explorer.runtime import render_queue, throttle
from explorer.runtime.dispatcher import Dispatcher, on_event_loop
from tests.browser.wire import run


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(throttle, "time", clock)
    monkeypatch.setattr(throttle, "_moves", throttle.deque())
    return clock


def drag(clock, visitors, moves):
    """Every visitor moves 50 times a second, and then rests. For each, the moves that were acted on."""
    loops, acted, move = [Dispatcher() for _ in range(visitors)], [[] for _ in range(visitors)], 0
    throttles = [
        throttle.Throttle(dispatcher, lambda own=own: own.append(move))
        for dispatcher, own in zip(loops, acted, strict=True)
    ]
    for tick in range(moves + 5):
        move = min(tick, moves - 1)
        for dispatcher, each in zip(loops, throttles, strict=True):
            if tick < moves:
                each.request()
            dispatcher.settle(0)
        clock.now += 0.02
    return acted


def test_a_lone_visitor_is_followed_move_by_move(clock):
    assert drag(clock, 1, 50) == [list(range(50))]


@pytest.mark.parametrize("visitors", [2, 5, 30])
def test_a_crowd_costs_no_more_as_it_grows_and_everyone_ends_on_their_last_move(clock, visitors):
    acted = drag(clock, visitors, 200)
    assert [own[-1] for own in acted] == [199] * visitors
    assert 20 <= sum(len(own) - 1 for own in acted) <= 80  # of up to 6,000 moves in four seconds


def test_turns_come_in_order_with_the_event_loop_free_between_them():
    async def queue_up():
        order, done = [], asyncio.Event()

        def turn(name):
            order.append(name)
            asyncio.get_running_loop().call_soon(order.append, "free")

        for name in "abc":
            render_queue.enqueue(lambda name=name: turn(name))
        render_queue.enqueue(done.set)
        await done.wait()
        return order

    assert run(queue_up()) == ["a", "free", "b", "free", "c", "free"]


def test_a_pause_holds_callbacks_until_its_own_resume_or_its_time():
    async def pause_twice():
        dispatcher, calls = Dispatcher(), []
        stale, resume = dispatcher.pause(60), dispatcher.pause(60)
        dispatcher.call(lambda: calls.append("first"))
        stale()
        assert not dispatcher.settle(0)
        resume()
        assert dispatcher.settle(0)
        dispatcher.pause(0)
        dispatcher.call(lambda: calls.append("second"))
        assert not dispatcher.settle(0)
        await asyncio.sleep(0.01)
        assert dispatcher.settle(0)
        return calls

    assert run(pause_twice()) == ["first", "second"]


def test_a_document_callback_runs_on_the_event_loop_though_another_thread_calls_it():
    document, seen = Document(), []

    async def as_bokeh_does():
        callback = on_event_loop(document, lambda: seen.append((asyncio.get_running_loop(), pn.state.curdoc)))
        await (await asyncio.to_thread(callback))
        return asyncio.get_running_loop()

    assert [(run(as_bokeh_does()), document)] == seen


def test_a_wait_asked_for_by_another_thread_is_set_on_the_event_loop():
    async def ask():
        event_loop = asyncio.get_running_loop()
        event_loop.set_debug(True)  # It then refuses timers from other threads.
        dispatcher, done = Dispatcher(), asyncio.Event()
        document = SimpleNamespace(add_next_tick_callback=lambda _turn: done.set())
        dispatcher.attach(document)
        await asyncio.to_thread(dispatcher.call_later, 0.01, list)
        return await asyncio.wait_for(done.wait(), 60)

    assert run(ask())


@pytest.mark.parametrize("owner", [session, session.ServerSession])
def test_a_class_server_takes_work_off_bokehs_pool_before_it_starts(monkeypatch, owner):
    """Bokeh 3.9 has no pool, so it is given one. test_hooks.py tries the real one."""

    async def threads():
        worker = await owner._run_in_executor(lambda a, b: (a, b, threading.current_thread()), 1, b=2)
        return worker == (1, 2, threading.current_thread())

    for each in session, session.ServerSession:
        monkeypatch.setattr(each, "_run_in_executor", asyncio.to_thread, raising=False)
    on_one_thread = [run(threads())]
    monkeypatch.setattr("panel.command.main", lambda: on_one_thread.append(run(threads())))
    monkeypatch.setattr("sys.argv", [])
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    assert cli.main(["serve", "--no-browser", f"--port={port}"]) == 0
    assert on_one_thread == [False, True]
