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
from shmflow.readers import NoChannelsError, ReadOptions, delimited, source
from shmflow.readers.clocks import Counted
from tests.readers.reading import mutated, read_samples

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
        found, notes = read_samples(path, wanted, options)
        return {
            name: {(time - T0) / SECOND: value for time, value in samples.items()}
            for name, samples in found.items()
        }, notes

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
    "units row": table(HEAD, "UTC,g,g", *LINES[1:]),
    "unit in name": CLEAN.replace(",b", ",b [mm]"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": 't,a,b\n0,"1,25",-4\n"0,5","2,5","5,5"\n1,"3,75","6,25"\n',
    "titles": table("Log of a and b", "Channels,a,b", "Rate,2", "") + CLEAN,
    "delimiter declared": "sep=;\n" + CLEAN.replace(",", ";"),
    "spaces only": CLEAN.replace(",", "   "),
    "spaces, also in the time": CLEAN.replace(",", " ").replace("T", " "),
    "spaces, units in names": CLEAN.replace(",", " ").replace(" a b", " a [g] b (g)"),
    "bars": CLEAN.replace(",", "|"),
    "UTF-16 unmarked": CLEAN.encode("utf-16-le"),
    "comments": table("# logger 7", HEAD, "# checked", ONE, "# restart", TWO, THREE),
    "rows end in commas": table(HEAD, *(f"{line}," for line in LINES[1:])),
    "joined files": table("Log 1", HEAD, ONE, TWO, "\ufeffLog 2", HEAD, TWO, THREE),
    "joined, elapsed": "t,a,b\n0,1.25,-4\n0.5,2.5,5.5\nt,a,b\n1,3.75,6.25\n",
    "zeros after a power cut": CLEAN + "\0" * 99,
    "milliseconds": "time_ms,a,b\n0,1.25,-4\n500,2.5,5.5\n1000,3.75,6.25\n",
    "milliseconds below": "time,a,b\nms,g,g\n0,1.25,-4\n500,2.5,5.5\n1000,3.75,6.25\n",
    "unnamed seconds": ",a,b\n0,1.25,-4\n0.5,2.5,5.5\n1,3.75,6.25\n",
    "other minus and exponent": CLEAN.replace("-4.00", "−0.4D+01"),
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
    "two marks": ("t;a\n0;1,5\n1;2.5\n", "line 3, column 'a'.*another decimal mark"),
    "thousands or not": ("t\ta\n0\t1,234\n1\t987\n", "line 2.*thousands separator"),
    "thousands among commas": ("t;a\n0;1,5\n1;1.234\n", "line 3.*thousands separator"),
    "two units": (table("time,a [g],b", "UTC,m/s2,g", ONE), "the unit under it is 'm/s2'"),
    "units adrift": ("t a b\ns g\n0 1 2\n", "line 2: these units cannot be matched"),
    "rows above the names": (table(ONE, HEAD, TWO), "line 1: this row of values comes before"),
    "joined, reordered": (table(HEAD, ONE, "time,b,a", TWO), "line 3.*names or units change"),
    "joined, other units": (table(HEAD, ",g,g", ONE, HEAD, ",g,mg", TWO), "line 5.*units change"),
    "joined, undated": ("a,b\n1,2\na,b\n3,4\n", "line 3: the header comes again"),
    "joined, restarted": ("time,a\n0,1\n1,1\ntime,a\n0.5,2\n", "line 4: the header comes"),
    "zone in a title": ("Clock: UTC+8\ntime,a\n2025-09-20 08:00,1\n", "Give --timezone"),
    "PM apart": ("time,half,a\n2025-09-20 08:00,PM,1\n", "column 'half'.*AM and PM"),
    "1970": (table(HEAD, ONE, TWO.replace("2025", "1970"), THREE), "line 3.*clock was not set"),
    "2000": (table(HEAD, ONE, TWO.replace("2025", "2000"), THREE), "line 3: 2000.* 25 years"),
    "2029": (table(HEAD, ONE, TWO.replace("2025", "2029"), THREE), "line 3: 2029.* 4 years"),
    "decades": (
        table("time,a", *(f"{year}-01-01T00:00Z,1" for year in range(1990, 2020))),
        "over 20 years",
    ),
    "columns": ("a" + ",x" * 20_000 + "\n1" + ",1" * 20_000 + "\n", "over 20,000 columns"),
    "swelling": (gzip.compress(CLEAN.encode() + b"\n" * 20_000_000), "over 500 times its size"),
    "short row": (table(HEAD, ONE, TWO[:-5], THREE), "line 3: the header has 3 cells and this"),
    "open quote": (table(HEAD, ONE.replace(",-", ',"-'), TWO), "line 2: a quote"),
    "column twice": (CLEAN.replace(",b", ",a"), "two columns could be the channel 'a'"),
    "conflict": (table(*LINES, TWO + "1"), "line 5, column 'b'.*5.501 here but 5.5 on line 3"),
    "no time in row": (table(HEAD, ONE, ",1,2"), "line 3, column 'time'.*is no time"),
    "bad date": (CLEAN.replace("20T00:00:01", "31T00:00:01"), "line 4, column 'time'"),
    "far year": (table(HEAD, ONE, TWO.replace("2025", "9999")), "line 3, column 'time'"),
    "some offsets": (table(HEAD, ONE, TWO.replace("Z", "")), "line 3.*with an offset"),
    "day and month": (
        "when,a\n01/02/2025 00:00,1\n",
        "line 2.*1 February 2025 or 2 January.*--date-order",
    ),
    "date apart": ("date,time,a\n2025-09-20,120000,1\n", "column 'date'.*not a whole date"),
    "two times": ("sent,got,a\n2025-09-20 00:00,2025-09-20 00:01,1\n", "could be the time"),
    "local": ("time (UTC+8),a\n2025-09-20 08:00,1\n", "--timezone"),
    "epoch": (ticks("time", 1758326400, 1) + "0,1\n", "line 32.*not an epoch time"),
    "LabVIEW epoch": (ticks("time", 3841171200, 1), "unknown epoch"),
    "epoch later": (ticks("time", 0, 1) + "1758326400,1\n", "line 32.*epoch"),
    "GPS epoch": (ticks("gps_time", 1442361618, 1), "may be the time"),
    "spreadsheet days": (ticks("time", 45920, 1 / 86400), "count of days"),
    "milliseconds": (ticks("time_ticks", 0, 100), "unknown unit"),
    "milliseconds as time": (ticks("time", 0, 500), "only as milliseconds"),
    "lost rows": (ticks("record", 7, 1) + "39,1\n", "line 32, column 'record': '39' skips"),
    "lost seconds": (ticks("aika", 0, 0.5) + "15.5,1\n", "line 32.*rows seem to be lost"),
    "unknown clock": (ticks("x", 100, 0.1), "may be the time"),
    "doubtful t": ("t,a\n20.4,1\n20.1,1\n20.1,1\n20.1,1\n20.1,1\n", "may be the time"),
    "lone blank": ("a\n1\n\n2\n", "line 3.*may be a missing sample"),
    "cut gzip": (gzip.compress(CLEAN.encode())[:-9], "cut off or damaged"),
    "endless line": (CLEAN + "1" * (4 << 20), "line 5: the line has over"),
    "TOA5": ('"TOA5","x"\n' + CLEAN, "Campbell"),
    "TOB": ('"TOB1","x"\n' + CLEAN, "TOB.*CardConvert"),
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


@pytest.mark.parametrize(
    "form",
    ["plain", "elapsed", "elapsed, last", "no time", "quotes", "spaces only", "decimal commas"],
)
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


@pytest.mark.parametrize(
    ("name", "encoding"), [("sør", "cp1252"), ("ветер", "cp1251"), ("風速", "big5"), ("风", "gbk")]
)
def test_a_code_page_is_told_by_the_channels_names(read, name, encoding):
    assert read(f"a,{name}\n1,2\n".encode(encoding), wanted=["a", name])[0][name] == {0: 2}


def test_a_space_may_stand_for_an_underscore(read):
    found, notes = read("Wind U\n1\n", wanted=["wind_u"])
    assert found == {"wind_u": {0: 1}}
    assert "spacing: wind_u" in notes


def test_a_channel_garbled_by_a_code_page_is_not_overlooked(read):
    with pytest.raises(RecordError, match=r"may be 'ветер'.*UTF-8"):
        read("a,ветер\n1,2\n".encode("koi8-r"), wanted=["a", "ветер"])


def test_a_decimal_mark_holds_from_block_to_block(read, monkeypatch):
    monkeypatch.setattr(delimited, "BLOCK_CHARACTERS", 1)
    assert read("a;b\n1;2\n0,5;1,234\n1.234,5;7\n")[0]["a"] == {0: 1, 0.5: 0.5, 1: 1234.5}
    for content in ("a;b\n1.234;2\n0,5;2\n", "a;b\n0,5;2\n1.234;2\n"):
        with pytest.raises(RecordError, match="line 3"):
            read(content)


def test_a_gzip_file_may_unpack_to_only_so_much(read, monkeypatch):
    monkeypatch.setattr(source, "LARGEST_UNPACKED", 50)
    with pytest.raises(RecordError, match="unpacks to over"):
        read(FORMS["gzip"])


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


@pytest.mark.parametrize("form", sorted(set(FORMS) - {"gzip"}))
def test_a_mutated_file_is_read_or_refused_and_nothing_else(read, form):
    original = FORMS[form].encode() if isinstance(FORMS[form], str) else FORMS[form]
    random = np.random.default_rng(list(form.encode()))
    for _ in range(12):
        try:
            read(mutated(original, random))
        except RecordError as error:
            assert "log.dat" in str(error)
