import pytest

from tests.support import shmflow


@pytest.fixture(scope="session")
def analysed(records, tmp_path_factory):
    """Runs a storm from its files, and gives a function from a table's name to its rows."""

    def run(name):
        folder, store = records / name, ["--store", tmp_path_factory.mktemp(name) / "store"]
        assert shmflow("run", folder / "bridge.yaml", folder / "records", *store).status == 0
        return lambda table: shmflow("export", folder / "bridge.yaml", table, *store).table()

    return run
