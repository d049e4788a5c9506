"""One thing to tell about one alert."""

from typing import Literal

from pydantic import BaseModel, ConfigDict

Event = Literal["firing", "escalated", "resolved"]


class Notice(BaseModel):
    """Its JSON is the webhook's body. Times are ISO 8601 in UTC."""

    model_config = ConfigDict(frozen=True)

    id: str
    """The same every time this notice is sent, so that a receiver can drop repeats."""
    alert_id: str
    """The same for an alert's firing, escalation and resolution."""
    event: Event
    bridge: str
    rule: str
    target: str
    level: str
    start: str
    end: str | None = None
    message: str
    place: str = ""
    wind: str = ""

    @property
    def title(self) -> str:
        state = "Resolved" if self.event == "resolved" else self.level.capitalize()
        return f"{state} on {self.bridge}: {self.rule}, {self.target}"

    @property
    def text(self) -> str:
        when = f"From {self.start} to {self.end}." if self.end else f"Since {self.start}."
        what = f"No longer so: {self.message}" if self.event == "resolved" else self.message
        return " ".join(filter(None, (what, self.place, when, self.wind, f"[{self.id}]")))
