"""wawi, kept running in an environment of its own so that its solves can alternate with ours."""

import json
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from benchmarks import deck
from benchmarks.environments import launch


@dataclass(frozen=True)
class Wawi:
    process: subprocess.Popen[str]

    def solve(
        self,
        speed: float,
        nodes: int = deck.NODES,
        spectra_node: int | None = None,
        whole_band: bool = False,
    ) -> dict[str, Any]:
        """Its ``seconds``, timed in its own process, its ``rms`` and any ``spectra``."""
        request = {
            "speed": speed,
            "nodes": nodes,
            "spectra_node": spectra_node,
            "whole_band": whole_band,
        }
        print(json.dumps(request), file=self.process.stdin, flush=True)
        reply = self.process.stdout.readline()
        if not reply:
            raise SystemExit("wawi stopped without an answer; its error is above.")
        return json.loads(reply)


@contextmanager
def running_wawi() -> Iterator[Wawi]:
    with subprocess.Popen(
        **launch("wawi"),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    ) as process:
        yield Wawi(process)
