import pytest

from tests.browser.driver import Dashboard, chromium, server


@pytest.fixture(scope="session")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def served(tmp_path_factory):
    """The address of the one server of a test run, and its log."""
    folder = tmp_path_factory.mktemp("server")
    with server(folder) as (url, _):
        yield url, folder / "server.log"


@pytest.fixture
def dashboard(browser, served):
    """A page, not yet opened. The test fails on any console error, outside request or traceback on the server."""
    url, log = served
    before = len(log.read_text())
    page = Dashboard(browser, url)
    yield page
    faults = list(page.faults)
    page.close()
    assert faults == []
    assert "Traceback" not in log.read_text()[before:], log.read_text()[before:]
