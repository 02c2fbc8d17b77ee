import pytest

from tests.harness import Service


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """A running service with the embedded server and two workers, and a client of it."""
    with Service(tmp_path_factory.mktemp("service"), workers=2) as running:
        yield running
