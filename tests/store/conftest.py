import pytest

from shmflow.store import open_store
from shmflow.store.influx import address, connection
from tests.store.relay import Relay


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


@pytest.fixture(autouse=True)
def no_credentials(monkeypatch):
    for name in (address.TOKEN, address.USER, address.PASSWORD):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def one_try(monkeypatch):
    """A failed request is not repeated, so that an outage takes no time."""
    monkeypatch.setattr(connection, "PAUSES", ())


@pytest.fixture
def url(influxd):
    return influxd.new_database()


@pytest.fixture
def influx(url):
    with open_store(url, create=True) as opened:
        yield opened


@pytest.fixture
def relay(influxd):
    with Relay(influxd) as running:
        yield running


@pytest.fixture
def relayed(relay, url):
    """The store of the ``influx`` fixture, through the relay."""
    with open_store(relay.to(url), create=True) as opened:
        yield opened
