import shutil

import pytest

from shmflow.bridge import load_bridge
from shmflow.examples import write_example
from tests.views.browser import Browser


@pytest.fixture(scope="session")
def example_bridge(tmp_path_factory):
    return load_bridge(write_example(tmp_path_factory.mktemp("example")))


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    programs = map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))
    program = next(filter(None, programs), None)
    if program is None:
        pytest.skip("Chromium is not installed")
    running = Browser(program, tmp_path_factory.mktemp("profile"))
    yield running
    running.close()
