"""Result tables as CSV."""

from typing import TextIO

import pandas as pd

from shmflow.clock import format_time
from shmflow.tables import Table

# A spreadsheet runs a cell that starts with one of these as a formula.
_FORMULA_START = r"^(?=\s*[=+\-@]|[\t\r])"


def write_csv(table: Table, rows: pd.DataFrame, out: TextIO) -> None:
    """Times are ISO 8601 in UTC, what is not known is empty, and a curve has a row per point."""
    curves = [name for name, kind in table.columns.items() if kind == "curve"]
    rows = rows.explode(curves) if curves else rows.copy()
    for name, kind in table.columns.items():
        if kind == "time":
            texts = {time: format_time(time.value) for time in rows[name].dropna().unique()}
            rows[name] = rows[name].map(texts)
        elif kind == "text":
            rows[name] = rows[name].astype(object).str.replace(_FORMULA_START, "'", regex=True)
        elif kind == "flag":
            rows[name] = rows[name].map({True: "true", False: "false"})
        else:
            rows[name] = rows[name].astype(float)
    rows.to_csv(out, index=False, float_format="%.8g", lineterminator="\n")
