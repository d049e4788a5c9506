import os
from pathlib import Path

import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

from tests.influx import Influxd

SHARED = Path(__file__).resolve().parents[2] / "shared"

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def one_thread():
    """The matrices are small: more threads only contend with the other test workers."""
    with threadpool_limits(1):
        yield


@pytest.fixture(scope="session", autouse=True)
def own_environment(tmp_path_factory):
    """No test reaches the developer's own store, Prefect server or pager."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith(("SHMFLOW_", "PREFECT_"))]:
            patch.delenv(name)
        home = tmp_path_factory.mktemp("home")
        patch.setenv("SHMFLOW_HOME", str(home))
        patch.setenv("PREFECT_HOME", str(home / "prefect"))
        yield


@pytest.fixture(scope="session")
def shared():
    """The folder of reference data beside the checkout."""
    if not SHARED.is_dir():
        pytest.skip("the reference data is not in ../shared")
    return SHARED


@pytest.fixture(scope="session")
def records(shared):
    return shared / "records"


@pytest.fixture(scope="session")
def influxd(tmp_path_factory):
    """A running server. A test that stops it must start it again, or use one of its own."""
    with Influxd(tmp_path_factory.mktemp("influxd")) as server:
        yield server


def pytest_collection_modifyitems(items):
    """The longest files go first, so that no worker is left with one at the end."""
    longest = ("test_serve.py", "test_simulator.py", "test_manual.py", "test_queries.py")
    items.sort(key=lambda item: (*longest, item.path.name).index(item.path.name))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"a skipped test is a failure in CI: {report.longrepr}"
    return report
