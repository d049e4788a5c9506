"""Symmetric sparse matrices from FE programs: Matrix Market, Harwell-Boeing and Abaqus."""

import io
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.io import mminfo, mmread

from shmflow.arrays import FloatArray, IntArray
from shmflow.errors import ShmflowError

__all__ = ["MatrixFile", "looks_like_matrix", "read_matrix", "read_matrix_file"]

_MOST_ROWS = 50_000_000
_ROUNDING = 1e-5
"""The asymmetry that printing may leave, as a share of the two diagonal terms' geometric mean."""
_BOEING_TYPE = re.compile(r"[RCPIQ][SUHZR][AE]\s+\d+\s+\d+\s+\d+", re.IGNORECASE)
_FORTRAN_FORMAT = re.compile(r"\((?:[-+]?\d+P,?)?(\d*)(?:I|ES?|D|F|G)(\d+)[.\dE]*\)", re.IGNORECASE)
_ABAQUS_ROW = re.compile(r"\s*(-?\d+[,\s]+){2}((-?\d+[,\s]+){2})?[-+.\d][-+.\deEdD]*[,\s]*")


@dataclass(frozen=True)
class MatrixFile:
    matrix: sparse.csr_array
    labels: IntArray | None = None
    """Rows × (node, freedom from 1), where the file states them."""
    states_size: bool = True
    """If not, empty rows at its end are unknown."""


def read_matrix(path: Path) -> sparse.csr_array:
    """Both triangles of a real symmetric matrix, whose format is recognised by content.

    Where Abaqus labels the rows, they come in order of node and then of freedom.
    """
    return read_matrix_file(path).matrix


def read_matrix_file(path: Path) -> MatrixFile:
    try:
        text = path.read_bytes().removeprefix(b"\xef\xbb\xbf").decode("latin-1")
    except OSError as error:
        raise ShmflowError(f"cannot read the matrix {path}: {error.strerror}.") from None
    lines = text.replace("\r", "").split("\n")
    try:
        if _is_market(lines) or _is_abaqus(lines):
            _check_last_number(lines)
        if _is_market(lines):
            return MatrixFile(_symmetric(_market(text)))
        if _is_boeing(lines):
            return MatrixFile(_symmetric(_boeing(lines)))
        if _is_abaqus(lines):
            return _abaqus(lines)
    except (ValueError, OverflowError, MemoryError) as error:
        raise ShmflowError(f"{path}: {str(error).rstrip('.')}. Export the matrix again.") from None
    raise ShmflowError(
        f"{path} is not a matrix in Matrix Market, Harwell-Boeing or Abaqus .mtx form. "
        "Export it as text in one of those."
    )


def looks_like_matrix(lines: list[str]) -> bool:
    """From the first few lines of a file."""
    return _is_market(lines) or _is_boeing(lines) or _is_abaqus(lines)


def _is_market(lines: list[str]) -> bool:
    return bool(lines) and lines[0].lower().startswith("%%matrixmarket")


def _is_boeing(lines: list[str]) -> bool:
    return len(lines) > 3 and bool(_BOEING_TYPE.match(lines[2]))


def _is_abaqus(lines: list[str]) -> bool:
    return bool(_ABAQUS_ROW.fullmatch(next(filter(_holds_numbers, lines), "")))


def _holds_numbers(line: str) -> bool:
    return bool(line.strip()) and not line.lstrip().startswith("*")


def _check_last_number(lines: list[str]) -> None:
    """Cut short, 1.5e+10 would still be a number."""
    exponents = [bool(re.search(r"[eEdD][-+]?\d\d+\s*$", line)) for line in lines[-3:]]
    if lines[-1].strip() and exponents == [True, True, False]:
        raise ValueError(f"line {len(lines)} is cut short")


def _market(text: str) -> sparse.coo_array:
    content = text.encode("latin-1")
    if "\0" in text:
        raise ValueError("it holds bytes that are not text")
    rows, columns, entries, _, field, _ = mminfo(io.BytesIO(content))
    if field not in ("real", "double", "integer"):
        raise ValueError(f"it holds {field} entries, and real ones are needed")
    if max(rows, columns) > _MOST_ROWS or entries > 2 * len(content):
        raise ValueError("its header states more than the file holds")
    return sparse.coo_array(mmread(io.BytesIO(content + b"\n")), dtype=float)


def _boeing(lines: list[str]) -> sparse.coo_array:
    """SciPy's reader takes no symmetric matrix, which is what FE programs write."""
    kind, *sizes = lines[2].upper().split()
    if kind not in ("RSA", "RUA", "RRA"):
        raise ValueError(f"its type is {kind}, and a real assembled one is needed: RSA or RUA")
    rows, columns, entries = map(int, sizes[:3])
    formats = _FORTRAN_FORMAT.findall(lines[3].replace(" ", ""))
    if len(formats) < 3:
        raise ValueError("line 4 does not give three Fortran formats, such as (10I8) and (4E20.12)")
    cards = lines[1].split()
    start = 5 if len(cards) > 4 and int(cards[4]) else 4  # a right-hand side adds a header line
    blocks = []
    for count, (per_line, width) in zip((columns + 1, entries, entries), formats, strict=False):
        block, start = _fixed_fields(lines, start, count, int(per_line or 1), int(width))
        blocks.append(block)
    pointers, indices, values = blocks
    if pointers[0] != 1 or pointers[-1] != entries + 1 or (np.diff(pointers) < 0).any():
        raise ValueError("its column pointers do not agree with its header")
    if ((indices < 1) | (indices > rows)).any():
        raise ValueError(f"a row index lies outside 1 to {rows}")
    column = np.repeat(np.arange(columns), np.diff(pointers).astype(int))
    matrix = sparse.coo_array((values, (indices.astype(int) - 1, column)), (rows, columns))
    return _mirrored(matrix) if kind == "RSA" else matrix


def _fixed_fields(
    lines: list[str], start: int, count: int, per_line: int, width: int
) -> tuple[FloatArray, int]:
    """``count`` numbers from line ``start`` on, and the line after them."""
    values: list[float] = []
    while len(values) < count:
        if start >= len(lines) or not per_line:
            raise ValueError("it ends before the last number that its header states")
        line, wanted = lines[start], min(per_line, count - len(values))
        start += 1
        cells = line.split()
        if len(cells) != wanted:  # Fortran leaves no gap between fields that are full
            cells = [line[place * width : (place + 1) * width] for place in range(wanted)]
        if start == len(lines) and len(line) < wanted * width:
            raise ValueError(f"line {start} is cut short")
        values += [_number(cell, start) for cell in cells]
    return np.array(values), start


def _number(cell: str, line: int) -> float:
    try:
        return float(cell)
    except ValueError:
        # Fortran writes D for E, and drops the letter before a three-digit exponent.
        plain = re.sub(r"(?<=[\d.])[dD]|(?<=[\d.])(?=[-+]\d{3}$)", "e", cell.strip())
    try:
        return float(plain)
    except ValueError:
        raise ValueError(f"line {line}: {cell.strip()[:30]!r} is not a number") from None


def _abaqus(lines: list[str]) -> MatrixFile:
    """Either ``row column value``, or ``node, freedom, node, freedom, value``."""
    rows: list[list[float]] = []
    for number, line in enumerate(lines, 1):
        if _holds_numbers(line):
            rows.append([_number(cell, number) for cell in line.replace(",", " ").split()])
            if len(rows[-1]) != len(rows[0]):
                raise ValueError(f"line {number} has {len(rows[-1])} numbers, not {len(rows[0])}")
    table = np.array(rows)
    if not (np.abs(table[:, :-1]) < 1e15).all() or (table[:, :-1] % 1).any():
        raise ValueError("a row or column is not named by whole numbers")
    places, labels = table[:, :-1].astype(np.int64), None
    if places.shape[1] == 4:
        labels, index = np.unique(places.reshape(-1, 2), axis=0, return_inverse=True)
        places = index.reshape(-1, 2) + 1
    if places.min() < 1 or places.max() > _MOST_ROWS:
        raise ValueError(f"rows and columns must count from 1, to at most {_MOST_ROWS:,}")
    if len(np.unique(places, axis=0)) < len(places):
        raise ValueError("an entry is given twice, as when one file holds several matrices")
    size = int(places.max())
    matrix = sparse.coo_array((table[:, -1], tuple(places.T - 1)), (size, size))
    return MatrixFile(_symmetric(_mirrored(matrix)), labels, states_size=False)


def _mirrored(matrix: sparse.coo_array) -> sparse.coo_array:
    """Unless both triangles are there already. Node labels may scatter one triangle over both."""
    if matrix.shape[0] != matrix.shape[1]:
        return matrix
    apart = (matrix - sparse.diags_array(matrix.diagonal())).tocsr()
    given = apart.astype(bool)
    return matrix if given.multiply(given.T).count_nonzero() else (matrix + apart.T).tocoo()


def _symmetric(matrix: sparse.coo_array) -> sparse.csr_array:
    if matrix.shape[0] != matrix.shape[1] or not matrix.shape[0]:
        raise ValueError(f"it is {matrix.shape[0]} by {matrix.shape[1]}, and must be square")
    if not np.isfinite(matrix.data).all():
        raise ValueError("it holds a value that is not a finite number")
    size = np.sqrt(np.abs(matrix.diagonal()))
    skew = (matrix - matrix.T).tocoo()
    wrong = np.abs(skew.data) > _ROUNDING * size[skew.row] * size[skew.col]
    if wrong.any():
        row, column = skew.row[wrong][0] + 1, skew.col[wrong][0] + 1
        raise ValueError(
            f"it is not symmetric at row {row}, column {column}. It may be cut short, or hold "
            "one triangle without saying so"
        )
    return sparse.csr_array((matrix + matrix.T) / 2)
