from dataclasses import dataclass
@dataclass(frozen=True)
class Finding:
    level: str
    text: str
def findings(results):
    return [Finding("info", str(results.response.verdict.value_counts().to_dict()))]
