"""Credentials come from the environment, and go nowhere but to the server."""

import base64
import logging
import traceback

import pytest

from shmflow.errors import StoreError
from shmflow.store import StoreUnavailableError, open_store
from shmflow.store.influx.address import PASSWORD, TOKEN, USER
from tests.influx import Influxd
from tests.store.builders import T0, result, window_values
from tests.support import edited_example, shmflow

SECRET = "correct-horse"


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    with Influxd(tmp_path_factory.mktemp("guarded"), auth=("admin", SECRET)) as server:
        yield server


@pytest.fixture(scope="module")
def bridge_path(tmp_path_factory):
    return edited_example(tmp_path_factory.mktemp("bridge"))


def sign_in(monkeypatch, user, password):
    monkeypatch.setenv(USER, user)
    monkeypatch.setenv(PASSWORD, password)


def test_a_user_needs_rights_to_the_database_alone(guarded, monkeypatch):
    url = guarded.new_database()
    name = url.rpartition("/")[2]
    guarded.query(f"CREATE USER service WITH PASSWORD '{SECRET}'")
    guarded.query(f"GRANT ALL ON {name} TO service")
    sign_in(monkeypatch, "service", SECRET)
    with open_store(url, create=True) as store:
        store.write_window("b", result(1))
        guarded.query(f"REVOKE WRITE ON {name} FROM service")
        with pytest.raises(StoreError, match=r"may not write to .* Grant them"):
            store.write_window("b", result(2))
        assert window_values(store) == {T0: 1}


@pytest.mark.parametrize("command", [["run"], ["export", "wind"], ["reprocess"]])
def test_a_wrong_password_gives_one_clear_line(guarded, bridge_path, monkeypatch, caplog, command):
    sign_in(monkeypatch, "admin", "wrong-donkey")
    caplog.set_level(logging.DEBUG)
    outcome = shmflow(command[0], bridge_path, *command[1:], "--store", f"{guarded.url}/any")
    assert (outcome.status, outcome.out) == (1, "")
    assert outcome.err == (
        f"error: InfluxDB at {guarded.url} refused the credentials. "
        f"Set {TOKEN}, or {USER} and {PASSWORD}.\n"
    )
    for secret in ("wrong-donkey", base64.b64encode(b"admin:wrong-donkey").decode()):
        assert secret not in caplog.text


def test_missing_credentials_are_asked_for_and_are_no_outage(guarded):
    with pytest.raises(StoreError, match=f"needs credentials. Set {TOKEN}") as raised:
        open_store(f"{guarded.url}/any")
    assert not isinstance(raised.value, StoreUnavailableError)


@pytest.mark.parametrize("variables", [{TOKEN: SECRET}, {USER: "me", PASSWORD: SECRET}])
def test_a_server_that_repeats_the_secret_is_not_quoted(relay, url, monkeypatch, variables):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    relay.answer = lambda request: (
        400,
        f'{{"error": "bad {request.headers["Authorization"]}, {SECRET}"}}'.encode(),
    )
    with pytest.raises(StoreError, match=r"bad (Token|Basic) \*\*\*, \*\*\*") as raised:
        open_store(relay.to(url))
    assert SECRET not in "".join(traceback.format_exception(raised.value))
    assert SECRET not in relay.requests[0].path


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({PASSWORD: SECRET}, "only one of"),
        ({TOKEN: SECRET, USER: "me"}, "both a token and a user"),
        ({TOKEN: f"{SECRET}\nmore"}, "characters that no token has"),
    ],
)
def test_muddled_credentials_are_refused(url, monkeypatch, variables, message):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    with pytest.raises(StoreError, match=message) as raised:
        open_store(url)
    assert SECRET not in str(raised.value)


@pytest.mark.parametrize("command", ["run", "status", "reprocess"])
@pytest.mark.parametrize(
    "address", ["http://admin:{secret}@{host}/any", "http://{host}/any?u=admin&p={secret}"]
)
def test_credentials_in_the_address_are_refused_unrepeated(relay, bridge_path, command, address):
    host = relay.to("/any").split("/")[2]
    outcome = shmflow(command, bridge_path, "--store", address.format(secret=SECRET, host=host))
    assert outcome.status == 1
    assert "cannot hold a user, a password" in outcome.out + outcome.err
    assert SECRET not in outcome.out + outcome.err
    assert relay.requests == []
