import pytest

from tests.browser.harness import Visitor, chromium, serve


@pytest.fixture(scope="session")
def server():
    # The layer under which careless threading aborts the process.
    with serve(env={"NUMBA_THREADING_LAYER": "workqueue"}) as running:
        yield running


@pytest.fixture(scope="session")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def visitor(browser, server):
    """Every test also checks that nothing failed on either side, and that nothing came from the network."""
    logged = len(server.log())
    tab = Visitor(browser, server)
    yield tab
    tab.context.close()
    assert tab.errors == []
    assert "Traceback" not in server.log()[logged:], server.log()[logged:]
    home = (server.url.removesuffix("explorer"), "blob:", "data:")
    assert [address for address in tab.requests if not address.startswith(home)] == []
