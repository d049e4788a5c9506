import numpy as np
import pytest

from benchmarks.ambient import SPAN
from benchmarks.damping import summary, with_shmflow
from benchmarks.damping_scores import score, trials
from tests.damping.scenarios import plain


def test_each_estimate_is_scored_against_its_own_mode():
    estimates = [
        {"reason": "", "frequency": frequency, "damping": factor * damping}
        | {"damping_low": (factor - 0.15) * damping, "damping_high": (factor + 0.15) * damping}
        | {"frequency_low": frequency, "frequency_high": frequency}
        for factor in (1.1, 0.9, 1.3)
        for frequency, damping in zip(SPAN.frequencies, SPAN.damping, strict=True)
    ]
    figures = summary("ssi", [{"reason": "no stable pole"}] * 4 + estimates)
    assert figures == pytest.approx(
        {"ssi_identified": 0.75, "ssi_median_error": 0.1, "ssi_bias": 0.1, "ssi_coverage": 2 / 3}
    )


def test_the_benchmark_is_the_documented_base_case():
    estimates, _ = with_shmflow(np.array([SPAN.record(seed) for seed in range(2)]))
    assert (
        summary("damping", estimates)["damping_bias"] == score(trials(plain(SPAN), range(2))).bias
    )
