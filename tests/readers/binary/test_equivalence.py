"""Any form of a record gives the clean CSV's samples, and any damage a message."""

import os
import signal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shmflow.pipeline.ingest import ingest
from shmflow.pipeline.inspection import inspect_files
from shmflow.readers import ReadOptions
from shmflow.readers.binary import contents, record
from shmflow.readers.binary.isolation import DecoderDiedError, isolated
from shmflow.store import open_store
from tests.readers.binary.writers import FORMATS, LAYERS, NAMES, Sample, csv, read, tarred, zipped


@pytest.mark.parametrize("form", FORMATS)
@settings(max_examples=5)
@given(
    seed=st.integers(0, 99),
    rate=st.sampled_from([25.6, 0.1, 1, 30, 100, 512]),
    count=st.sampled_from([40, 333, 2500]),
    gap=st.sampled_from([7, 0, 1, 1000]),
    layers=st.lists(st.sampled_from(list(LAYERS)), max_size=3),
)
def test_every_form_gives_the_clean_samples(tmp_path_factory, form, seed, rate, count, gap, layers):
    folder, sample = tmp_path_factory.mktemp(form), Sample.random(seed, rate, count, gap)
    csv(folder / "clean.csv", sample)
    FORMATS[form](path := folder / "log", sample)
    for layer in layers:
        path.write_bytes(LAYERS[layer](path.read_bytes()))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(contents, "VALUES_AT_ONCE", 500)
        assert read(path)[0] == read(folder / "clean.csv")[0]


def test_all_forms_in_one_archive_add_nothing_to_the_clean_file(tmp_path):
    sample, members = Sample.random(1, gap=5), {}
    for name, write in {"csv": csv, **FORMATS}.items():
        write(tmp_path / name, sample)
        members[name] = (tmp_path / name).read_bytes()
    members |= {layer: pack(members["csv"]) for layer, pack in LAYERS.items()}
    (tmp_path / "all").write_bytes(LAYERS["xz"](tarred({"inner.zip": zipped(members)})))
    with open_store(tmp_path / "store", create=True) as store:
        ingest(store, "b", NAMES, [tmp_path / "csv"])
        stamps = store.sample_stamps("b")
        summary = ingest(store, "b", NAMES, [tmp_path / "all"])
        assert (summary.failures, store.sample_stamps("b")) == ((), stamps)
    assert summary.written.unchanged == len(members) * sample.values.size


def mutated(content, random):
    content, place = bytearray(content), int(random.integers(len(content)))
    match random.integers(4):
        case 0:
            del content[place:]
        case 1:
            del content[place : place + int(random.integers(1, 9))]
        case 2:
            content[place : place + 4] = b"\xff\xff\xff\x7f"
        case _:
            for place in random.integers(len(content), size=random.integers(1, 6)):
                content[place] = random.integers(256)
    return bytes(content)


@pytest.mark.parametrize("form", [*FORMATS, *LAYERS])
def test_a_mutated_file_gives_a_message_or_a_result(tmp_path, monkeypatch, form):
    monkeypatch.setattr(record, "SECONDS_ALLOWED", 1.0)
    FORMATS.get(form, csv)(path := tmp_path / "log", Sample.random(2, count=30, gap=3))
    whole, random = LAYERS.get(form, bytes)(path.read_bytes()), np.random.default_rng(7)
    refused = 0
    for _ in range(int(os.environ.get("MUTATIONS", 10))):
        path.write_bytes(mutated(whole.rstrip(b"\0") if form == "tar" else whole, random))
        found = inspect_files([path], ReadOptions())
        assert found.failures or found.files[0].channels
        assert all(failure.startswith(str(path)) for failure in found.failures)
        refused += bool(found.failures)
    assert refused


def crash():
    yield {"first": 1}, [np.arange(3)]
    os.kill(os.getpid(), signal.SIGSEGV)


def spin():
    yield {"first": 1}, [np.arange(3)]
    while True:
        pass


@pytest.mark.parametrize("decoder", [crash, spin])
def test_a_decoder_that_crashes_or_spins_ends_in_an_error(decoder):
    messages = isolated(decoder, 0.2, 1 << 30)
    fields, (array,) = next(messages)
    assert (fields, array.tolist()) == ({"first": 1}, [0, 1, 2])
    with pytest.raises(DecoderDiedError):
        next(messages)
