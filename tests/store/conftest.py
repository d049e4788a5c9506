import pytest

from shmflow.store import open_store


@pytest.fixture(params=["embedded", "influx"])
def store(request, tmp_path):
    """An empty store of each kind. Another kind joins the contract suite here."""
    location = tmp_path / "store"
    if request.param == "influx":
        location = request.getfixturevalue("influxd").new_database()
    with open_store(location, create=True) as opened:
        yield opened


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "embedded"


@pytest.fixture
def embedded(folder):
    with open_store(folder, create=True) as opened:
        yield opened
