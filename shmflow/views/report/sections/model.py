"""What the results were made with."""

from shmflow.views.report.slots import Content, Slots
from shmflow.views.results import Results

TITLE = "Model"


def content(results: Results, slots: Slots) -> Content:
    counts = results.fingerprints.value_counts()
    baselines = results.baselines.value_counts().sort_index()
    return {
        "used": [{"fingerprint": name, "windows": int(n)} for name, n in counts.items()],
        "baselines": [{"version": version, "windows": int(n)} for version, n in baselines.items()],
    }
