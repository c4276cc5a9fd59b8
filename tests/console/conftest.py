from unittest.mock import patch

import pytest

from tests.console.rig import PASSWORD, RECIPES, Operator
from tests.fab import NoSandbox
from tests.reports.conftest import browser  # noqa: F401
from waferstress.console.app import create_app
from waferstress.console.site import Site


@pytest.fixture(scope="session")
def quick_hashes():
    """Accounts that are added within this block take no time to check."""
    return lambda: patch("waferstress.console.access.accounts._HASH_METHOD", "scrypt:1024:1:1")


@pytest.fixture
def site(fab, quick_hashes):
    fab.configure(RECIPES)
    fab.take()
    site = Site(fab.config)
    with (
        quick_hashes(),
        patch("waferstress.actions.workspace.Sandbox", NoSandbox),
        fab.as_if_a_daemon_wrote_the_pages(),
    ):
        for name in ("Days", "Nights"):
            site.accounts.add_operator(name, PASSWORD)
        yield site


@pytest.fixture
def app(site):
    return create_app(site)


@pytest.fixture
def days(app):
    return Operator(app, "Days")


@pytest.fixture
def nights(app):
    return Operator(app, "Nights")
