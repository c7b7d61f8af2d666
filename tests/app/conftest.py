import pytest
from fastapi.testclient import TestClient

from app.main import Hazardline
from app.settings import Settings


@pytest.fixture(scope="session")
def client_with():
    return lambda **settings: TestClient(Hazardline(Settings(**{"access_log": False} | settings)))


@pytest.fixture(scope="session")
def client(client_with):
    return client_with()
