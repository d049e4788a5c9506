import pytest

from shmflow.bridge import load_bridge
from shmflow.pipeline import analyse_pending
from shmflow.store import open_store
from tests.service import squall
from tests.service.receiver import Receiver
from tests.support import edited_example


@pytest.fixture(scope="session")
def bridge_path(tmp_path_factory):
    return edited_example(tmp_path_factory.mktemp("bridge"), squall.gust_limit)


@pytest.fixture(scope="session")
def bridge(bridge_path):
    return load_bridge(bridge_path)


@pytest.fixture(scope="session")
def blocks(bridge):
    return squall.simulated(bridge)


@pytest.fixture(scope="session")
def undisturbed(tmp_path_factory, bridge, blocks):
    """The tables of one serial run on the embedded store."""
    with open_store(tmp_path_factory.mktemp("undisturbed") / "store", create=True) as store:
        squall.feed(store, bridge, blocks)
        analyse_pending(store, bridge)
        return squall.tables(store, bridge)


@pytest.fixture
def store(tmp_path):
    with open_store(tmp_path / "store", create=True) as opened:
        yield opened


@pytest.fixture
def webhook(monkeypatch):
    with Receiver() as receiver:
        monkeypatch.setenv("SHMFLOW_WEBHOOK_URL", f"{receiver.url}/hook-secret")
        yield receiver
