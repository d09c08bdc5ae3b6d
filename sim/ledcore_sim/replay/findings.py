"""What a replay has to tell, with repeats gathered."""

from dataclasses import dataclass, field
from enum import Enum

MOST_TIMES = 1000  # That are kept of each finding.
MOST_FINDINGS = 10_000  # Of each kind. The rest are counted in one more.


class Kind(Enum):
    """The value is the key in the JSON."""

    DIFFERENCE = "differences"
    UNRECORDED = "unrecorded"  # A difference that inputs missing from the recording can explain.
    WARNING = "warnings"


@dataclass
class Finding:
    """`subject` is a register, a pin or a figure of the timing table.

    `option` is a setting, or an option's name, that would remove a difference.
    """

    kind: Kind
    subject: str
    text: str
    option: str | None = None
    times: list[int] = field(default_factory=list)
    count: int = 0


class Findings:
    """`notes` are remarks on the recording as a whole."""

    def __init__(self) -> None:
        self.notes: list[str] = []
        self._kinds: dict[Kind, dict[tuple[str, str], Finding]] = {kind: {} for kind in Kind}

    def add(
        self, kind: Kind, time: int, subject: str, text: str, option: str | None = None
    ) -> Finding:
        """Note that `text` came true at `time`."""
        found = self._kinds[kind]
        if (subject, text) not in found and len(found) >= MOST_FINDINGS:
            subject, text, option = "others", "Further ones are only counted.", None
        finding = found.setdefault((subject, text), Finding(kind, subject, text, option))
        finding.count += 1
        if len(finding.times) < MOST_TIMES:
            finding.times.append(time)
        return finding

    def differ(
        self, time: int, subject: str, text: str, missing: str = "", option: str | None = None
    ) -> None:
        """Note a difference, which proves nothing if it depends on something `missing`."""
        if missing:
            self.add(Kind.UNRECORDED, time, subject, f"{text} It depends on {missing}.")
        else:
            self.add(Kind.DIFFERENCE, time, subject, text, option)

    def warn(self, time: int, subject: str, text: str) -> Finding:
        """Note something that the datasheet advises against."""
        return self.add(Kind.WARNING, time, subject, text)

    def note(self, text: str) -> None:
        """Remark on the recording, once."""
        if text not in self.notes:
            self.notes.append(text)

    def of(self, kind: Kind) -> list[Finding]:
        """Return the findings of one kind, the earliest first."""
        return sorted(self._kinds[kind].values(), key=lambda finding: finding.times[0])
