"""What can be checked of deploy/ without a container engine."""

import re
import subprocess
import sys
from importlib.resources import files
from pathlib import Path

import jsonschema
import pytest
import yaml

DEPLOY = Path(__file__).resolve().parents[2] / "deploy"
TEXT = (DEPLOY / "compose.yaml").read_text()
SERVICES = yaml.safe_load(TEXT)["services"]


def test_the_stack_passes_the_compose_schema():
    schema = files("check_jsonschema") / "builtin_schemas/vendor/compose-spec.json"
    schema, stack = yaml.safe_load(schema.read_text()), yaml.safe_load(TEXT)
    jsonschema.validate(stack, schema)
    stack["services"]["grafana"]["helthcheck"] = {}
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(stack, schema)


@pytest.mark.parametrize("name", ["influxdb", "prefect", "shmflow", "grafana"])
def test_a_service_is_pinned_checked_kept_private_and_not_root(name):
    service = SERVICES[name]
    image = service.get("image") or re.search("FROM (.*)", (DEPLOY / "Dockerfile").read_text())[1]
    assert re.search(r":\d+\.\d+\.\d+", image)
    assert service["healthcheck"]["test"]
    assert service["volumes"][0].startswith(f"{name}:")
    assert service["user"] not in ("0", "root")
    assert all(port.startswith("127.0.0.1:") for port in service.get("ports", []))
    for variable, value in service["environment"].items():
        assert ":?" in value or not re.search("PASSWORD|AUTH_STRING", variable)


def test_the_example_lists_every_variable_and_gives_none_a_value():
    listed = dict(re.findall(r"^(\w+)=(.*)", (DEPLOY / "env.example").read_text(), re.MULTILINE))
    assert listed == dict.fromkeys(re.findall(r"\$\{(\w+)", TEXT), "")


def test_grafana_is_given_what_its_provisioning_files_name():
    grafana, influxdb = SERVICES["grafana"], SERVICES["influxdb"]["environment"]
    mounts = {one.split(":")[1]: DEPLOY / one.split(":")[0] for one in grafana["volumes"]}
    paths = mounts["/etc/grafana/provisioning"].glob("*/shmflow.yaml")
    texts = {path.parent.name: path.read_text() for path in paths}
    named = set(re.findall(r"\$([A-Z_]+)", "".join(texts.values())))
    assert named == {name for name in grafana["environment"] if not name.startswith("GF_")}
    (source,) = yaml.safe_load(texts["datasources"])["datasources"]
    store = SERVICES["shmflow"]["environment"]["SHMFLOW_STORE"]
    assert f"{source['url']}/{source['jsonData']['dbName']}" == store
    assert source["user"] == influxdb["INFLUXDB_READ_USER"]
    (provider,) = yaml.safe_load(texts["dashboards"])["providers"]
    home = Path(grafana["environment"]["GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH"])
    assert str(home.parent) == provider["options"]["path"]
    assert (mounts[str(home.parent)] / home.name).is_file()


def test_prefect_knows_every_setting():
    script = "from prefect.settings.legacy import _get_valid_setting_names as names\n"
    script += "from prefect.settings import Settings; print(*names(Settings))"
    known = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    sources = [DEPLOY / "Dockerfile", *DEPLOY.parent.glob("flows/*.py")]
    used = re.findall(r"PREFECT_\w+", TEXT + "".join(path.read_text() for path in sources))
    assert set(used) - set(known) == {"PREFECT_PASSWORD"}
