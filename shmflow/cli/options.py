"""Arguments that several commands share."""

import math
from pathlib import Path
from typing import Annotated, Any

import typer

from shmflow.clock import parse_time
from shmflow.errors import ShmflowError

DEFAULT_STORE = "shmflow-store"
DEFAULT_REPORTS = "shmflow-reports"


def finite(value: Any) -> Any:
    """Refuse nan and inf, which would pass every check of range."""
    numbers = value if isinstance(value, tuple) else [value]
    if not all(number is None or math.isfinite(number) for number in numbers):
        raise typer.BadParameter("give a finite number.")
    return value


def positive(value: Any) -> Any:
    numbers = finite(value) if isinstance(value, tuple) else [finite(value)]
    if not all(number is None or number > 0 for number in numbers):
        raise typer.BadParameter("give a number above 0.")
    return value


def ratios(values: Any) -> Any:
    if not all(0 <= value < 1 for value in values or ()):
        raise typer.BadParameter("give ratios from 0 to below 1. Write 12 % as 0.12.")
    return values


def period(since: str | None, until: str | None) -> tuple[int | None, int | None]:
    start, end = (None if text is None else parse_time(text) for text in (since, until))
    if start is not None and end is not None and start >= end:
        raise ShmflowError(f"--from {since} is not before --to {until}. Swap them.")
    return start, end


BridgePath = Annotated[
    Path, typer.Argument(metavar="BRIDGE", help="The bridge file.", show_default=False)
]
StoreLocation = Annotated[
    str,
    typer.Option(
        "--store",
        metavar="STORE",
        envvar="SHMFLOW_STORE",
        help="A folder, or InfluxDB as http(s)://HOST:PORT/DATABASE.",
    ),
]
Since = Annotated[
    str | None, typer.Option("--from", metavar="TIME", help="Only windows that start from then.")
]
Until = Annotated[
    str | None, typer.Option("--to", metavar="TIME", help="Only windows that start before then.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, in SI units.")]
Direction = Annotated[
    float,
    typer.Option(
        metavar="DEG", min=-360, max=360, callback=finite, help="Where the wind comes from."
    ),
]
Inclination = Annotated[
    float, typer.Option(metavar="DEG", min=-45, max=45, callback=finite, help="Positive upward.")
]
StaticTwist = Annotated[
    bool, typer.Option("--static-twist", help="Add the mean twist to the angle of attack.")
]
Reports = Annotated[str, typer.Option(metavar="FOLDER", help="For the reports of events.")]
Workers = Annotated[int, typer.Option(min=1, max=256, help="Processes to spread a backlog over.")]
Dask = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler to spread it over instead.")
]
