"""The manual's commands are run, in one folder that begins as the README leaves it."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
import typer
import yaml

from shmflow.cli import _app
from tests.support import shmflow

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
# Placeholders, servers and the reader's own files. Such a command is only checked for its options.
NEEDS_THE_READER = re.compile(
    r"\b(BRIDGE|FILE|STORE|NAME)\b|://|^(serve|replay|status) |\.txt\b|\b(test|run1)\.csv"
)


def commands(page):
    text = page.read_text().replace("\\\n", " ")
    lines = re.findall(r"^ {4}shmflow (.*)", text, re.MULTILINE)
    return [shlex.split(line.split(" > ")[0], comments=True) for line in lines]


def block(page, language):
    return re.search(f"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)[1]


def run(page):
    for command in commands(page):
        if not NEEDS_THE_READER.search(" ".join(command)):
            outcome = shmflow(*command)
            assert outcome.status == 0, f"{command}: {outcome.err}"


@pytest.fixture(scope="module")
def after_the_readme(tmp_path_factory):
    """It also holds that bridge as ``bridge.yaml`` and ``store``, with the manual's examples."""
    folder = tmp_path_factory.mktemp("readme")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        run(PAGES[0])
        for path in (*folder.glob("site/*.csv"), folder / "site/bridge.yaml"):
            shutil.copy(path, folder)
        content = yaml.safe_load((folder / "bridge.yaml").read_text())
        details = yaml.safe_load(block("fatigue.md", "yaml"))["fatigue"]
        content["fatigue"] = {"flange_weld": details["flange_weld"]}
        content |= yaml.safe_load(block("virtual-sensors.md", "yaml"))
        (folder / "bridge.yaml").write_text(yaml.safe_dump(content, sort_keys=False))
        (folder / "forecast.csv").write_text(block("outlook.md", "csv"))
        shutil.copytree(folder / "site/store", folder / "store")
        assert shmflow("run", "bridge.yaml", "--store", "store").status == 0
    return folder


@pytest.mark.parametrize(
    "page", [one for one in PAGES[1:] if commands(one)], ids=lambda one: one.stem
)
def test_a_pages_commands_run(page, after_the_readme, tmp_path, monkeypatch):
    made = {Path(one[1]).parts[0] for one in commands(page) if one[0] == "init"}
    shutil.copytree(after_the_readme, tmp_path / "work", ignore=lambda *_: made | {"records"})
    if "site" in made:
        shutil.copytree(after_the_readme / "site/store", tmp_path / "work/site/store")
    monkeypatch.chdir(tmp_path / "work")
    monkeypatch.setenv("SHMFLOW_STORE", "store")
    run(page)


def test_every_option_in_the_manual_exists_and_every_command_is_listed():
    known = typer.main.get_command(_app()).commands
    for name, *words in (command for page in PAGES for command in commands(page)):
        options = {
            option for one in known[name].params for option in (*one.opts, *one.secondary_opts)
        }
        assert set(re.findall(r"(?<![\w-])--[a-z][a-z-]*", " ".join(words))) <= options, name
    assert set(
        re.findall(r"^\| `([a-z-]+)", (ROOT / "docs/commands.md").read_text(), re.MULTILINE)
    ) == set(known)


def test_every_link_leads_somewhere_and_every_page_is_in_the_readme():
    def anchors(page):
        titles = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
        return {"", *(re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in titles)}

    broken = []
    for page in PAGES:
        for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append((page.name, name, anchor))
    assert broken == []
    assert [
        page.name for page in PAGES[1:] if f"(docs/{page.name}" not in PAGES[0].read_text()
    ] == []
