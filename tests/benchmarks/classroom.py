"""Thirty visitors for a minute, one of them with a 12-megapixel picture; and a hundred who come and go."""

import asyncio
import sys
import time

import numpy as np
import psutil

from tests.browser import classroom
from tests.browser.harness import serve
from tests.browser.wire import WireVisitor

VISITORS = 30
SECONDS = 60
VISITS, ROUNDS = 25, 4


async def lesson(server):
    students, owner = await classroom.seat(server, VISITORS - 1), await WireVisitor(server).open("page=image")
    content, end = classroom.photograph(4000, 3000), time.monotonic() + SECONDS

    async def interrupt():
        await asyncio.sleep(SECONDS / 3)
        return await classroom.solve_photograph(owner, content, 300)

    work = (student.work(seed, lambda: time.monotonic() > end) for seed, student in enumerate(students))
    (began, ended), *_ = await asyncio.gather(interrupt(), *work)
    for student in students:
        await student.check()
    for page in classroom.DESKS:
        waits = np.concatenate([student.waits for student in students if student.page == page])
        during = (began < waits[:, 0]) & (waits[:, 0] < ended)
        cells = (summary(waits[part, 1]) for part in (slice(None), during))
        print(f"| {page} | {' | '.join(cells)} |")
    print(f"\nThe large picture took {ended - began:.0f} s from upload to certified fit.")


def summary(waits):
    median, slow = np.percentile(waits, [50, 95]) * 1000
    return f"{median:.0f} ms, {slow:.0f} ms ({waits.size} drags)"


async def turnover(server):
    process = psutil.Process(server.process.pid)
    for done in range(1, ROUNDS + 1):
        kept, working, threads = await classroom.come_and_go(server, VISITS)
        megabytes = process.memory_info().rss / 1e6
        print(f"| {done * VISITS} | {megabytes:.0f} MB | {kept} | {working} of {threads} |")


def report():
    for processes in 1, 2:
        print(f"\n## classroom, --processes {processes}: from a drag's end to its certified fit\n")
        print("| page | median, 95th percentile | while the large picture is solved |\n|---|--:|--:|")
        command = [sys.executable, "-m", "explorer.cli", "--no-browser", f"--processes={processes}"]
        with serve(command) as server:
            asyncio.run(lesson(server))
            assert "Traceback" not in server.log() and "ERROR" not in server.log(), server.log()
    print("\n## classroom: what visits leave behind\n")
    print("| visits | memory | states and views | worker threads |\n|--:|--:|--:|--:|")
    with classroom.serve_with_census() as server:
        asyncio.run(turnover(server))
