"""The one configuration of each part that takes faults. Its timers are short."""

from ..msl204x import suite as msl204x
from ..msl216x import suite as msl216x

SETTINGS = {
    **dict.fromkeys(("msl2041", "msl2042"), msl204x.SHORT_TIMERS),
    **dict.fromkeys(("msl2160", "msl2161", "msl3085"), msl216x.SHORT_TIMERS),
    "max16838": {"soft_start": "320us"},
}
MUTANTS = {"msl2042": 300, "msl2161": 300, "max16838": 150}
# By port, texts in the names of the tests to try first. They only save time.
FIRST_TRIES: dict[str, tuple[str, ...]] = {}
