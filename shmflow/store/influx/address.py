"""Where the server is, and who we are to it. No message here repeats what it was given."""

import base64
import os
import re
from dataclasses import dataclass, field
from urllib.parse import unquote

from shmflow.errors import StoreError

TOKEN, USER, PASSWORD = "SHMFLOW_INFLUX_TOKEN", "SHMFLOW_INFLUX_USER", "SHMFLOW_INFLUX_PASSWORD"
CREDENTIALS_REMEDY = f"Set {TOKEN}, or {USER} and {PASSWORD}."

# One slash will do after the scheme, since Path() folds two into one.
_URL = re.compile(
    r"(?P<scheme>https?)://?(?P<host>[\w-]+(\.[\w-]+)*\.?|\[[0-9a-f:.]+\])(?P<port>:\d{1,5})?"
    r"/(?P<database>[^/\\]+)/?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Address:
    server: str
    database: str

    def __str__(self) -> str:
        return f"{self.server}/{self.database}"


@dataclass(frozen=True)
class Credentials:
    header: str = field(default="", repr=False)
    """The value of the Authorization header, or nothing."""
    secrets: tuple[str, ...] = field(default=(), repr=False)

    def hidden_in(self, text: str) -> str:
        for secret in self.secrets:
            text = text.replace(secret, "***")
        return text


def parse_address(url: str) -> Address:
    if re.search(r"[@?#;&=]", url):
        raise StoreError(
            "the store's address cannot hold a user, a password, a token or other options. "
            f"Give http(s)://HOST:PORT/DATABASE alone. {CREDENTIALS_REMEDY}"
        )
    parts = _URL.fullmatch(url.strip())
    port = (parts and parts["port"]) or ""
    if not parts or int(port[1:] or 0) > 65535 or not unquote(parts["database"]).isprintable():
        raise StoreError("cannot read the store's address. Write http(s)://HOST:PORT/DATABASE.")
    return Address(f"{parts['scheme'].lower()}://{parts['host']}{port}", unquote(parts["database"]))


def credentials_from_environment() -> Credentials:
    token, user, password = (os.environ.get(name, "") for name in (TOKEN, USER, PASSWORD))
    token = token.strip()
    if token and (user or password):
        raise StoreError(f"InfluxDB has both a token and a user or password. {CREDENTIALS_REMEDY}")
    if token:
        # The HTTP library would refuse such a header too, but quoting it.
        if not (token.isascii() and token.isprintable()):
            raise StoreError(f"{TOKEN} holds characters that no token has. Copy it again.")
        return Credentials(f"Token {token}", (token,))
    if bool(user) != bool(password):
        raise StoreError(f"only one of {USER} and {PASSWORD} is set. Set both.")
    if user:
        pair = base64.b64encode(os.fsencode(f"{user}:{password}")).decode()
        return Credentials(f"Basic {pair}", (pair, password))
    return Credentials()
