"""Reading a text record as ingest does, without a store."""

import numpy as np

from shmflow.readers import Staging, open_record


def read_samples(path, wanted, options):
    """The samples, by channel and then by time, and the notes on the file."""
    record, notes = open_record(path, wanted, options), []
    found = {name: {} for name in record.channels}
    with Staging(path) as staging:
        for rows, _ in record.read(notes):
            staging.add(rows)
        notes += staging.check()
        for block in staging.blocks():
            for name, values in block.channels.items():
                kept = ~np.isnan(values)
                times = block.times[kept].tolist()
                found[name].update(zip(times, values[kept].tolist(), strict=True))
    return found, "; ".join(notes)


def mutated(content, random):
    """With a few bytes changed, put in, taken out or copied from elsewhere."""
    content = bytearray(content)
    for _ in range(random.integers(1, 4)):
        place, other = random.integers(0, len(content) + 1, 2)
        byte = bytes([random.choice(list(b'\0\n\n\r\t",,;e90-./:#[(\xff  '))])
        new = (byte, byte, b"", content[other : other + 12])[random.integers(4)]
        content[place : place + random.choice([0, 1, 1, 9])] = new
    return bytes(content)
