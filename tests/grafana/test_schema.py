"""The dashboards against Grafana's own types, from npm's @grafana/schema, by TypeScript."""

import copy
import json
import shutil
import subprocess

import pytest

from tests.grafana.client import BOARDS, ROOT

MODULES = ROOT / ".grafana-schema" / "node_modules"
_TYPES = MODULES / "@grafana" / "schema" / "dist" / "types"
_KINDS = {"state-timeline": "statetimeline"}

# JSON holds an enum's value, which TypeScript would not take for the enum. Queries belong to the
# data source's plugin, whose types are not published.
_PRELUDE = """\
import type * as schema from '@grafana/schema';
type Plain<T> = unknown extends T ? T : T extends string ? `${T}` : T extends (infer E)[]
  ? Plain<E>[] : T extends object ? {[K in keyof T]: Plain<T[K]>} : T;
type Board = Plain<schema.Dashboard>;
"""


def typescript(board):
    """The dashboard; then each panel's options and custom settings, by its own kind's types."""
    board = copy.deepcopy(board)
    for annotation in board["annotations"]["list"]:
        annotation["target"] = {"refId": annotation["target"]["refId"]}
    checks = [("Board", board)]
    for panel in board["panels"]:
        if panel["type"] == "row":
            checks.append(("Plain<schema.RowPanel>", panel))
            continue
        kind = _KINDS.get(panel["type"], panel["type"])
        types = f"import('{_TYPES}/raw/composable/{kind}/panelcfg/x/types.gen')"
        checks += [("Plain<schema.Panel>", panel), (f"Plain<{types}.Options>", panel["options"])]
        checks += [(_custom_type(types), one) for one in _custom(panel) if one]
        checks += [("Plain<schema.FieldConfig>", one) for one in _standard(panel)]
    lines = (f"const _{n}: {kind} = {json.dumps(one)};" for n, (kind, one) in enumerate(checks))
    return _PRELUDE + "\n".join(lines)


def _custom_type(types):
    # The state timeline reads these two, though only the graph's types declare them.
    gaps = " & Pick<schema.GraphFieldConfig, 'insertNulls' | 'spanNulls'>"
    return f"Partial<Plain<{types}.FieldConfig{gaps if 'statetimeline' in types else ''}>>"


def _overridden(panel):
    """The schema lets an override set anything, so each is checked as the setting that it names."""
    overrides = panel["fieldConfig"]["overrides"]
    return [(one["id"], one["value"]) for each in overrides for one in each["properties"]]


def _custom(panel):
    own = [{key[7:]: value} for key, value in _overridden(panel) if key.startswith("custom.")]
    return [panel["fieldConfig"]["defaults"].get("custom"), *own]


def _standard(panel):
    return [{key: value} for key, value in _overridden(panel) if not key.startswith("custom.")]


def _panel(board, kind):
    return next(one for one in board["panels"] if one["type"] == kind)


def _first_setting(board):
    return _panel(board, "timeseries")["fieldConfig"]["overrides"][0]["properties"][0]


PLANTED = {
    "key": lambda board: board.update(refersh="1m"),
    "panel": lambda board: _panel(board, "table").update(descripton=""),
    "type": lambda board: _panel(board, "table")["gridPos"].update(w="12"),
    "enum": lambda board: _panel(board, "state-timeline")["options"].update(showValue="often"),
    "option": lambda board: _panel(board, "xychart")["options"].update(seriesMapping="auto"),
    "variable": lambda board: board["templating"]["list"][0].update(auto=False),
    "override": lambda board: _first_setting(board).update(id="custom.fillBelow"),
}


@pytest.fixture(scope="module")
def complaints(tmp_path_factory):
    if not (shutil.which("node") and _TYPES.is_dir()):
        pytest.skip("Node.js or @grafana/schema is absent: `make test` fetches the schema by npm")
    folder, boards = tmp_path_factory.mktemp("schema"), dict(BOARDS)
    for name, plant in PLANTED.items():
        plant(boards.setdefault(name, copy.deepcopy(BOARDS["response"])))
    for name, board in boards.items():
        (folder / f"{name}.ts").write_text(typescript(board))
    options = {"strict": True, "noEmit": True, "target": "es2022", "lib": ["es2022"], "types": []}
    options |= {"module": "preserve", "paths": {"@grafana/schema": [f"{_TYPES}/index.d.ts"]}}
    (folder / "tsconfig.json").write_text(json.dumps({"compilerOptions": options}))
    compiler = ["node", MODULES / "typescript" / "bin" / "tsc"]
    lines = subprocess.run(compiler, cwd=folder, capture_output=True, text=True).stdout.splitlines()
    found = {name: [line for line in lines if line.startswith(f"{name}.ts")] for name in boards}
    assert sum(map(len, found.values())) == sum("error TS" in line for line in lines), lines
    return found


@pytest.mark.parametrize("name", BOARDS)
def test_a_dashboard_passes(complaints, name):
    assert complaints[name] == []


@pytest.mark.parametrize("name", PLANTED)
def test_a_planted_error_is_caught(complaints, name):
    assert complaints[name]
