"""Several visitors on one server, and what goes wrong in front of a class."""

import asyncio
import sys

from playwright.sync_api import expect

from tests.browser import classroom
from tests.browser.harness import Visitor, serve
from tests.browser.wire import WireVisitor, run

FAULTY = """
import dataclasses

import solvers
from explorer import app
from explorer.analysis.denoise import IMAGE_MODELS
from explorer.cli import main

app._HEAD_START_MS = 600_000  # as if the browser were so quick that it connected before the page was built
sound = solvers.fused_lasso

def faulty(y, lam1, lam2, **options):
    if lam2[0] == 7:
        raise MemoryError
    return sound(y, lam1, lam2, **options)

IMAGE_MODELS["fused"] = dataclasses.replace(IMAGE_MODELS["fused"], solve=faulty)
main()
"""


def test_each_visitor_ends_on_their_own_fit_while_another_solves_a_large_picture(server):
    async def lesson():
        students, owner = await classroom.seat(server, 6), await WireVisitor(server).open("page=image")
        solving = asyncio.create_task(classroom.solve_photograph(owner, classroom.photograph(1600, 1200)))
        await asyncio.gather(solving, *(one.work(seed, solving.done) for seed, one in enumerate(students)))
        for student in students:
            await student.check()
            assert "Your file" not in str(student.tab.models)
            await student.tab.close()
        await owner.close()

    logged = len(server.log())
    run(lesson())
    assert "Traceback" not in server.log()[logged:]


def test_visits_leave_no_state_and_no_thread_behind():
    async def visits(server):
        tab = await WireVisitor(server).open()
        assert (await classroom.census(server))[0] == 2  # a state and its view
        await tab.close()
        return await classroom.come_and_go(server, len(classroom.TOURS))

    with classroom.serve_with_census() as server:
        assert run(visits(server))[:2] == [0, 0]
        assert "Traceback" not in server.log()


def test_on_a_class_server_a_failed_solve_shows_its_cause_and_the_page_goes_on(browser):
    with serve([sys.executable, "-c", FAULTY, "--processes=2", "--allow-origin=class.localhost"]) as server:
        server.url = server.url.replace("localhost", "class.localhost")
        visitor = Visitor(browser, server).open("page=image&example=plus")
        visitor.type("lam2-box", 7)
        expect(visitor.page.locator(".badge.bad")).to_have_text("✕ Failed")
        expect(visitor.page.locator(".note")).to_contain_text("not enough memory")
        visitor.type("lam2-box", 2)
        visitor.settled().wait("solved", "m.data.lam2[0] === 2")
        expect(visitor.page.locator(".note")).to_have_count(0)
        assert visitor.errors == []
        assert server.log().count("Starting Bokeh server with process id") == 2
        visitor.context.close()


def test_a_dropped_connection_offers_to_reload_into_the_same_state(browser, server):
    visitor = Visitor(browser, server)
    page = visitor.page
    page.add_init_script(
        "WebSocket = class extends WebSocket { constructor(...all) { super(...all); window.line = this } }"
    )
    visitor.open("example=nile&lam2=300&zoom=1880,1920")
    page.evaluate("line.close()")
    expect(page.locator(".dropped")).to_contain_text("connection to the server was lost")
    visitor.type("lam2-box", 450)
    with page.expect_navigation(wait_until="load", url="**lam2=450**"):
        page.get_by_role("button", name="Reload").click()
    expect(page.locator(".dropped")).to_have_count(0)
    assert visitor.settled().value("lam2") == 450
    assert visitor.ranges("fit-plot")[:2] == [1880, 1920]
    visitor.context.close()


def test_a_process_that_did_not_send_the_page_links_to_nothing_outside(server):
    async def stylesheets():
        tab = await WireVisitor(server).open(None)
        await tab.close()
        return [model["url"] for model in tab.models.values() if "url" in model]

    addresses = run(stylesheets())
    assert addresses
    assert [address for address in addresses if not address.startswith("static/")] == []
