import pytest
from fastapi.testclient import TestClient

from app.main import create_app
from app.settings import Settings
from tests.app.sheets import FILES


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
