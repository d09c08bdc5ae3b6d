"""Measures `ledcore replay` on 100 million samples of PWM, and on an hour of polling.

Exits with 1 if it takes too much memory or the Verilog loses a pulse. Takes a few minutes.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from ledcore_sim.i2c_host import BusTiming, I2CHost
from ledcore_sim.timescale import SECOND

RECORDINGS = Path(__file__).parents[1] / "tests" / "replay" / "recordings"
MOST_MEGABYTES = 300


def polling(seconds: int) -> str:
    """Return CSV of a host that looks for an absent chip about once a second."""
    rows, host = ["Time [s],SCL,SDA", "0,1,1"], I2CHost(BusTiming.at(400e3))
    for second in range(seconds):
        time = second * (SECOND + 1_234_567) + SECOND // 2
        for part in host.start(), host.send(0x90), host.stop():
            for levels in _played(part):
                rows.append(f"{time / SECOND:.9f},{levels.scl},{levels.sda}")
                time += levels.duration
    return "\n".join(rows)


def _played(waveform: Any) -> list[Any]:
    levels = [next(waveform)]
    while True:
        try:
            levels.append(waveform.send(1))
        except StopIteration:
            return levels


def measure(title: str, path: Path, part: str, engine: str) -> tuple[dict[str, Any], float]:
    """Run the whole command, and print what it cost. Return its result and its megabytes."""
    command = [sys.executable, "-c", "from ledcore_cli.main import main; main()", "replay"]
    command += [str(path), "--part", part, "--engine", engine, "--json"]
    with tempfile.TemporaryFile() as output:
        _, status, usage = os.wait4(subprocess.Popen(command, stdout=output).pid, 0)
        if os.waitstatus_to_exitcode(status) not in (0, 1):
            sys.exit(f"ledcore replay failed on {path.name}")
        output.seek(0)
        result: dict[str, Any] = json.load(output)
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    seconds = usage.ru_utime + usage.ru_stime
    print(
        f"{title:26}{part:9}{engine:6}{seconds:7.1f} s{megabytes:5.0f} MB", result["pulses"] or ""
    )
    return result, megabytes


def main() -> int:
    met = True
    for part in "msl2041", "msl2042":
        measure("Build, if need be", RECORDINGS / "ds3231_ex1.sr", part, "rtl")
    for part, engine in ("msl2042", "rtl"), ("msl2042", "model"), ("msl2041", "rtl"):
        result, megabytes = measure("20 s of PWM", RECORDINGS / "lidarlite_5mhz.sr", part, engine)
        whole = engine == "model" or len(set(result["pulses"].values())) == 1
        met &= whole and megabytes < MOST_MEGABYTES
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "polling.csv")
        path.write_text(polling(3600))
        measure("An hour of polling", path, "msl2042", "rtl")
    print(f"Under {MOST_MEGABYTES} MB, with no pulse lost:", "met" if met else "MISSED")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
