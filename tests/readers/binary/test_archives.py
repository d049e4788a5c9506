import tempfile

import pytest

from shmflow.pipeline.ingest import ingest
from shmflow.readers import archives
from shmflow.readers.binary import contents
from shmflow.store import open_store
from tests.readers.binary.writers import LAYERS, tarred, zipped

GOOD = b"time,a\n2025-09-20T00:00:00Z,1\n"


@pytest.fixture
def take(tmp_path, monkeypatch):
    """Ingest these bytes as the file ``in``, and check that no temporary file is left."""
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))

    def ingest_content(content):
        (tmp_path / "in").write_bytes(content)
        with open_store(tmp_path / "store", create=True) as store:
            summary = ingest(store, "b", ["a"], [tmp_path / "in"])
        assert not list(scratch.iterdir())
        assert "scratch" not in str(summary)
        return summary

    return ingest_content


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_a_bad_member_is_named_with_its_archive_and_the_rest_is_stored(take, tmp_path, pack):
    members = {
        "day/bad.csv": GOOD + b"2025-09-20T00:00:01Z,oops\n",
        "day/cut.xz": LAYERS["xz"](GOOD)[:-9],
        "day/good.csv": GOOD,
        "day/log.tdms_index": b"TDSh",
        "day/sheet.xlsx": zipped({"[Content_Types].xml": b""}),
        "__MACOSX/day/._good.csv": b"\0",
    }
    summary = take(pack(members))
    places = sorted(failure.split(": ")[0] for failure in summary.failures)
    day = tmp_path / "in" / "day"
    assert places == [f"{day}/bad.csv, line 3, column 'a'", f"{day}/cut.xz", f"{day}/sheet.xlsx"]
    assert [(report.path, report.written.new) for report in summary.files] == [
        (day / "good.csv", 1),
        (day / "log.tdms_index", 0),
    ]


def test_names_and_links_reach_nothing_outside(take, tmp_path):
    (outside := tmp_path / "outside.csv").write_bytes(private := GOOD.replace(b",1", b",7"))
    summary = take(
        tarred({"link.csv": str(outside), "../../outside.csv": GOOD, str(outside): GOOD})
    )
    assert (summary.failures, summary.written.new, summary.written.replaced) == ((), 1, 0)
    assert "not followed" in summary.files[0].notes[0]
    assert outside.read_bytes() == private


def test_nothing_is_stored_from_a_tar_with_a_wrong_checksum_or_header(take):
    whole = tarred({"1.csv": GOOD, "2.csv": GOOD})
    wrong_sum = LAYERS["gzip"](whole)[:-8] + bytes(8)
    for content in (wrong_sum, whole[:1024] + b"x" + whole[1025:]):
        summary = take(content)
        assert summary.files == ()
        assert "damaged" in summary.failures[0]


def test_limits_on_size_members_and_nesting(take, monkeypatch):
    monkeypatch.setattr(contents, "_ALWAYS_ALLOWED", 1 << 20)
    nested = GOOD
    for _ in range(archives.DEEPEST):
        nested = LAYERS["zip"](nested)
    assert take(nested).failures == ()
    assert "6 layers" in take(LAYERS["zip"](nested)).failures[0]
    monkeypatch.setattr(archives, "MOST_MEMBERS", 3)
    for content, message in [
        (LAYERS["bzip2"](bytes(2 << 20)), "unpacks to over 1 MiB"),
        (zipped(dict.fromkeys("abcd", GOOD)), "over 3 members"),
        (tarred(dict.fromkeys("ab", tarred(dict.fromkeys("ab", GOOD)))), "over 3 members"),
    ]:
        summary = take(content)
        assert summary.files == ()
        assert message in summary.failures[0]


def test_a_tob_file_is_refused_by_name(take):
    assert "Convert it to TOA5" in take(b'"TOB1","station"\r\n').failures[0]
