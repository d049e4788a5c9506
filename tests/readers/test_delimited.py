import gzip
from datetime import timedelta, timezone
from fractions import Fraction
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shmflow.clock import SECOND, WINDOW, format_time, parse_time
from shmflow.errors import RecordError
from shmflow.readers import NoChannelsError, ReadOptions, Staging, delimited, open_record
from shmflow.readers.clocks import Counted

T0 = parse_time("2025-09-20T00:00:00Z")
UNDATED = ReadOptions(T0, 2.0)
OSLO = ReadOptions(timezone=ZoneInfo("Europe/Oslo"))
HEAD, ONE, TWO, THREE = LINES = [
    "time,a,b",
    "2025-09-20T00:00:00.0Z,1.25,-4.00",
    "2025-09-20T00:00:00.5Z,2.50,5.50",
    "2025-09-20T00:00:01.0Z,3.75,6.25",
]
EXPECTED = {"a": {0: 1.25, 0.5: 2.5, 1: 3.75}, "b": {0: -4, 0.5: 5.5, 1: 6.25}}


def table(*lines):
    return "".join(f"{line}\n" for line in lines)


CLEAN = table(*LINES)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    """Gives a file's samples, by channel and then by seconds after T0, and the notes on it."""
    path = tmp_path_factory.mktemp("records") / "log.dat"

    def read(content, options=UNDATED, wanted=("a", "b")):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        record, notes = open_record(path, wanted, options), []
        found = {name: {} for name in record.channels}
        with Staging(path) as staging:
            for rows, _ in record.read(notes):
                staging.add(rows)
            notes += staging.check()
            for block in staging.blocks():
                for name, values in block.channels.items():
                    kept = ~np.isnan(values)
                    seconds = (block.times[kept] - T0) / SECOND
                    found[name].update(zip(seconds.tolist(), values[kept].tolist(), strict=True))
        return found, "; ".join(notes)

    return read


FORMS = {
    "plain": CLEAN,
    "gzip": gzip.compress(CLEAN.encode()),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "blank rows": table("", HEAD, " ", ONE, ",,", TWO, "", THREE, ""),
    "spaces": CLEAN.replace(",", " , "),
    "quotes": table(*('"' + line.replace(",", '","') + '"' for line in LINES)),
    "upper case": CLEAN.upper(),
    "tabs": CLEAN.replace(",", "\t"),
    "tabs, blank rows": table("\t\t", HEAD, ONE, "\t\t", TWO, THREE).replace(",", "\t"),
    "semicolons": CLEAN.replace(",", ";"),
    "trailing commas": CLEAN.replace("\n", ",\n"),
    "commented header": "# " + CLEAN,
    "unnamed time": CLEAN.removeprefix("time"),
    "disorder": table(HEAD, THREE, ONE, TWO),
    "rows twice": table(HEAD, ONE, TWO, ONE, THREE, THREE),
    "no last line end": CLEAN.rstrip(),
    "no offset": CLEAN.replace("Z", "").replace("T", " "),
    "offset": CLEAN.replace("Z", "+08:00").replace("T00", "T08"),
    "text in a code page": table(*(f"{line},Ålesund" for line in LINES)).encode("cp1252"),
    "elapsed": "t,a,b\n0,1.25,-4\n5e-1,2.5,5.5\n1,3.75,6.25\n",
    "elapsed T": "T,a,b\n0,1.25,-4\n0.5,2.5,5.5\n1,3.75,6.25\n",
    "elapsed, last": "a,b,Time (s)\n1.25,-4,0\n2.5,5.5,0.5\n3.75,6.25,1\n",
    "no time": "a,b\n1.25,-4\n\n2.5,5.5\n3.75,6.25\n",
    "temperature T": "T,a,b\n20.1,1.25,-4\n20.2,2.5,5.5\n20.3,3.75,6.25\n",
    "temperature t": "a,b,t\n1.25,-4,20.1\n2.5,5.5,20.4\n3.75,6.25,20.2\n",
}


@pytest.mark.parametrize("block", [7, 1 << 20])
@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_samples(read, monkeypatch, form, block):
    monkeypatch.setattr(delimited, "BLOCK_CHARACTERS", block)
    assert read(FORMS[form])[0] == EXPECTED


def ticks(name, first, step):
    return table(f"{name},a", *(f"{first + step * row},1" for row in range(30)))


REFUSALS = {
    "word": (CLEAN.replace("5.50", "err"), "line 3, column 'b': 'err' is not a number"),
    "after blanks": (table(HEAD, "", "", ONE + "x"), "line 4, column 'b'"),
    "units row": (table(HEAD, "UTC,g,g", ONE), "line 2, column 'a'"),
    "unit in name": (CLEAN.replace(",b", ",b [mm]"), "a unit in a column's name"),
    "decimal comma": ("t;a\n0;1,5\n1;2,5\n", "line 2, column 'a'.*decimal point"),
    "short row": (table(HEAD, ONE, TWO[:-5], THREE), "line 3: the header has 3 cells and this"),
    "open quote": (table(HEAD, ONE.replace(",-", ',"-'), TWO), "line 2: a quote"),
    "title": ("Bridge log\n" + CLEAN, "line 2: the column names must come first"),
    "spaces only": (CLEAN.replace(",", " "), "Separate them with commas"),
    "column twice": (CLEAN.replace(",b", ",a"), "two columns could be the channel 'a'"),
    "conflict": (table(*LINES, TWO + "1"), "line 5, column 'b'.*5.501 here but 5.5 on line 3"),
    "no time in row": (table(HEAD, ONE, ",1,2"), "line 3, column 'time'.*is no time"),
    "bad date": (CLEAN.replace("20T00:00:01", "31T00:00:01"), "line 4, column 'time'"),
    "far year": (table(HEAD, ONE, TWO.replace("2025", "9999")), "line 3, column 'time'"),
    "some offsets": (table(HEAD, ONE, TWO.replace("Z", "")), "line 3.*with an offset"),
    "day and month": ("when,a\n01/02/2025 00:00,1\n", "column 'when'.*not read"),
    "date apart": ("date,time,a\n2025-09-20,120000,1\n", "column 'date'.*not read"),
    "two times": ("sent,got,a\n2025-09-20 00:00,2025-09-20 00:01,1\n", "could be the time"),
    "local": ("time (UTC+8),a\n2025-09-20 08:00,1\n", "--timezone"),
    "epoch": (ticks("time", 1758326400, 1), "epoch"),
    "epoch later": (ticks("time", 0, 1) + "1758326400,1\n", "line 32.*epoch"),
    "epoch T": (ticks("T", 1758326400000, 100), "may be the time"),
    "spreadsheet days": (ticks("time", 45920, 1 / 86400), "count of days"),
    "milliseconds": (ticks("time_ms", 0, 100), "unknown unit"),
    "milliseconds as time": (ticks("time", 0, 500), "only as milliseconds"),
    "lost rows": (ticks("record", 7, 1) + "39,1\n", "line 32, column 'record': '39' skips"),
    "lost seconds": (ticks("tiempo", 0, 0.5) + "15.5,1\n", "line 32.*rows seem to be lost"),
    "unknown clock": (ticks("x", 100, 0.1), "may be the time"),
    "doubtful t": ("t,a\n20.4,1\n20.1,1\n20.1,1\n20.1,1\n20.1,1\n", "may be the time"),
    "lone blank": ("a\n1\n\n2\n", "line 3.*may be a missing sample"),
    "cut gzip": (gzip.compress(CLEAN.encode())[:-9], "cut off or damaged"),
    "UTF-16 unmarked": (CLEAN.encode("utf-16-le"), "UTF-8"),
    "endless line": (CLEAN + "1" * (4 << 20), "line 5: the line has over"),
    "TOA5": ('"TOA5","x"\n' + CLEAN, "Campbell"),
}


@pytest.mark.parametrize("form", REFUSALS)
def test_what_is_in_doubt_is_refused_with_its_place(read, form):
    content, message = REFUSALS[form]
    with pytest.raises(RecordError, match=rf"log\.dat.*{message}") as caught:
        read(content)
    assert not isinstance(caught.value, NoChannelsError)


@pytest.mark.parametrize("content", ["", "Channels:\na, b\nSee you\n", "name,x\na,1\nb,2\n", HEAD])
def test_a_file_that_is_no_record_is_told_from_a_bad_one(read, content):
    with pytest.raises(NoChannelsError):
        read(content)


@pytest.mark.parametrize("mark", ["", " ", "NaN", '"NAN"', "nan", "-9999", "-9999.0", "NA", "INF"])
def test_a_missing_sample_keeps_its_place_in_time(read, mark):
    found, _ = read(table("a,b", "1,2", f"{mark},{mark}", f"5,{mark}"))
    assert found == {"a": {0: 1, 1: 5}, "b": {0: 2}}


@pytest.mark.parametrize("delimiter", ",;\t")
def test_a_row_of_delimiters_alone_takes_its_time(read, delimiter):
    found, _ = read(table("a,b", "1,2", ",", "5,6").replace(",", delimiter))
    assert found == {"a": {0: 1, 1: 5}, "b": {0: 2, 1: 6}}


def test_a_row_counter_may_wrap_and_be_mended_but_not_skip_between_blocks(read, monkeypatch):
    monkeypatch.setattr(delimited, "BLOCK_CHARACTERS", 1)
    found, _ = read(ticks("record", 0, 1) + table(",", "31,2", "0,3"))
    assert (found["a"][15.5], found["a"][16]) == (2, 3)
    with pytest.raises(RecordError, match="skips ahead"):
        read(REFUSALS["lost rows"][0])


def test_elapsed_seconds_that_overrule_the_rate_say_so(read):
    assert "1 Hz and not the 2 Hz of --rate" in read(ticks("time", 0, 1))[1]


@pytest.mark.parametrize("year", ["0025", "1441", "2609", "3194"])
def test_a_year_that_overflows_never_wraps_round_to_today(read, year):
    with pytest.raises(RecordError, match="line 3, column 'time'"):
        read(table(HEAD, ONE, TWO.replace("2025", year)))


@pytest.mark.parametrize("form", ["plain", "elapsed", "elapsed, last", "no time", "quotes"])
def test_a_file_cut_anywhere_in_its_last_line_gives_no_wrong_number(read, form):
    text = FORMS[form].rstrip()
    for end in range(text.rindex("\n") + 2, len(text)):
        found, _ = read(text[:end])
        for name, samples in found.items():
            assert len(samples) >= 2
            assert samples.items() <= EXPECTED[name].items()
    assert "line 4 has no line end" in read(CLEAN[:-2])[1]


def test_letter_case_tells_channels_apart_where_it_must(read):
    assert read("a,A\n1,2\n", wanted=["A"])[0] == {"A": {0: 2}}
    assert read("a\n1\n", wanted=["a", "A"])[0] == {"a": {0: 1}}
    assert read("t,a\n0,1\n3,2\n", wanted=["T", "a"])[0] == {"a": {0: 1, 3: 2}}
    assert read("T,a\n0,1\n3,2\n", wanted=["T"])[0] == {"T": {0: 0, 0.5: 3}}


def test_a_channel_garbled_by_a_code_page_is_not_overlooked(read):
    with pytest.raises(RecordError, match=r"may be 'sør'.*UTF-8"):
        read("a,sør\n1,2\n".encode("cp1252"), wanted=["a", "sør"])


def test_a_files_own_times_win(read):
    options = ReadOptions(T0 + WINDOW, 50, timezone(timedelta(hours=8)))
    assert read(CLEAN, options)[0] == EXPECTED
    assert read(FORMS["no offset"].replace("time", "time (UTC)"), options)[0] == EXPECTED
    assert list(read(FORMS["elapsed"], options)[0]["a"]) == [600, 600.5, 601]


def test_times_without_an_offset_are_in_the_zone_given_else_utc_with_a_note(read):
    assert read("time,a\n2025-09-20 02:00:01,7\n", OSLO) == ({"a": {1: 7}}, "")
    assert "taken as UTC" in read(FORMS["no offset"])[1]


@pytest.mark.parametrize("time", ["2025-10-26 02:30:00", "2025-03-30 02:30:00"])
def test_a_local_time_in_a_clock_change_is_refused(read, time):
    with pytest.raises(RecordError, match=r"line 2.*clocks change"):
        read(f"time,a\n{time},1\n", OSLO)


def test_local_times_on_either_side_of_a_clock_change_get_their_own_offsets(read):
    found, _ = read("time,a\n2025-03-30 01:59:59,1\n2025-03-30 03:00:00,2\n", OSLO)
    assert np.diff(list(found["a"])).tolist() == [1]


@pytest.mark.parametrize(
    ("form", "options", "message"),
    [
        ("elapsed", ReadOptions(rate=2), "--start"),
        ("no time", ReadOptions(rate=2), "--start"),
        ("no time", ReadOptions(T0), "--rate"),
        ("no time", ReadOptions(parse_time("2250-01-01"), 1), "past the year 2200"),
    ],
)
def test_an_undated_file_asks_for_what_it_needs(read, form, options, message):
    with pytest.raises(RecordError, match=message):
        read(FORMS[form], options)


@pytest.mark.parametrize("rate", [0, -1, np.nan, np.inf])
def test_a_rate_must_be_positive_and_finite(rate):
    with pytest.raises(RecordError, match="--rate must be a positive number"):
        ReadOptions(rate=rate)


@given(st.sampled_from(["3", "25.6", "0.7", "1/3", "99.99", "2048"]), st.integers(0, 10**9))
def test_counted_times_never_drift(rate, first):
    times = Counted(T0, float(Fraction(rate))).times(first, 50)
    assert times.tolist() == [T0 + n * SECOND // Fraction(rate) for n in range(first, first + 50)]


@given(
    st.dictionaries(st.integers(0, 2_000_000), st.floats(-9000, 1e30), min_size=1),
    st.sampled_from(",;\t"),
    st.sampled_from([lambda ms: format_time(T0 + ms * 10**6), lambda ms: f"{ms / 1000:.3f}"]),
)
def test_any_samples_in_any_order_are_read_exactly(read, samples, delimiter, write_time):
    rows = [f"{write_time(ms)}{delimiter}{value!r}" for ms, value in samples.items()]
    expected = {ms / 1000: value for ms, value in samples.items()}
    assert read(table(f"time{delimiter}a", *rows))[0] == {"a": expected}


TIME_COLUMNS = {
    "UTC": lambda time: format_time(time),
    "offset": lambda time: format_time(time - 3 * 3600 * SECOND).replace("Z", "-03:00"),
    "local": lambda time: format_time(time + 2 * 3600 * SECOND)[:-1].replace("T", " "),
    "elapsed": lambda time: repr((time - T0) / SECOND),
    "none": None,
}
sample = st.none() | st.floats(-9000, 1e12)


@given(
    rows=st.lists(st.tuples(sample, sample), min_size=1, max_size=30),
    rate=st.sampled_from([0.01, 1, 12.8, 20, 100]),
    delimiter=st.sampled_from(",;\t"),
    line_end=st.sampled_from(["\n", "\r\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    missing=st.sampled_from(["", "NaN", "NA", "-9999"]),
    pack=st.sampled_from([bytes, gzip.compress]),
)
def test_one_record_gives_equal_samples_with_every_kind_of_time(
    read, rows, rate, delimiter, line_end, encoding, missing, pack
):
    times = [T0 + n * round(SECOND / rate) for n in range(len(rows))]
    seconds = [(time - T0) / SECOND for time in times]
    expected = {
        name: {at: value for at, value in zip(seconds, column, strict=True) if value is not None}
        for name, column in zip("ab", zip(*rows, strict=True), strict=True)
    }
    cells = [[missing if value is None else repr(value) for value in row] for row in rows]
    for form, write_time in TIME_COLUMNS.items():
        lines = [["a", "b"], *cells]
        if write_time:
            stamps = ["time", *map(write_time, times)]
            lines = [[stamp, *line] for stamp, line in zip(stamps, lines, strict=True)]
        text = "".join(delimiter.join(line) + line_end for line in lines)
        found, _ = read(pack(text.encode(encoding)), ReadOptions(T0, rate, OSLO.timezone))
        assert found == expected, form


@given(st.sampled_from(sorted(FORMS)), st.data())
def test_a_mutated_file_is_read_or_refused_and_nothing_else(read, form, data):
    content = bytearray(FORMS[form].encode() if isinstance(FORMS[form], str) else FORMS[form])
    for _ in range(20):
        place = data.draw(st.integers(0, len(content) - 1))
        content[place] = data.draw(st.sampled_from(b'\0\n\r",;e9-.:\xff '))
        try:
            read(bytes(content))
        except RecordError as error:
            assert "log.dat" in str(error)
