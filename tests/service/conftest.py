import uuid

import pytest

from gridsolve.service.jobs.supervisor.embedded import embedded_server
from tests.desk import Desk


@pytest.fixture
def server(tmp_path, tmp_path_factory):
    with embedded_server(tmp_path, tmp_path_factory.mktemp("run")) as running:
        yield running


@pytest.fixture
def desk(server):
    return Desk(server.url)


@pytest.fixture
def name():
    """A job name that no other test has used."""
    return f"feeder-{uuid.uuid4()}"
