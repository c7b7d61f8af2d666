import os
import shutil
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest
from fastapi.testclient import TestClient
from hypothesis import settings

from app.main import create_app
from app.settings import Settings
from app.tuning import tune_worker
from tests.sheets import FILES

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")
tune_worker()
# The environment's own tools come first, whether or not it is activated.
os.environ["PATH"] = os.pathsep.join((str(Path(sys.executable).parent), os.environ["PATH"]))


def pytest_configure(config):
    config.addinivalue_line("markers", "needs(*tools): programs or Python modules without which the test is skipped")


def is_importable(module):
    try:
        return find_spec(module) is not None
    except ModuleNotFoundError:
        return False


def pytest_runtest_setup(item):
    for marker in item.iter_markers("needs"):
        for tool in marker.args:
            if not (shutil.which(tool) or is_importable(tool)):
                (pytest.fail if os.environ.get("REQUIRE_ALL_TOOLS") else pytest.skip)(f"{tool} is not installed")


@pytest.fixture(scope="session")
def client_with():
    return lambda **settings: TestClient(create_app(Settings(**{"access_log": False} | settings)))


@pytest.fixture(scope="session")
def client(client_with):
    return client_with()


@pytest.fixture
def sheet(client):
    return lambda data, **options: client.post("/v1/cds/quote-sheet", files={"quotes": ("q", data)}, data=options)


@pytest.fixture
def book(client):
    def post(options=None, **files):
        return client.post(
            "/v1/cds/book-files", files={name: ("f", data) for name, data in (FILES | files).items()}, data=options
        )

    return post
