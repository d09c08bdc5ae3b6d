"""Soaks one part's bus, or repeats one chunk of a soak. Exits as `ledcore verify` does."""

import argparse
import sys
from pathlib import Path

from ledcore.errors import LedcoreError

from .chunks import FULL, Soak, core_of


def main(words: list[str]) -> int:
    """Run a command line, and print the counts and failures."""
    parser = argparse.ArgumentParser(f"python -m {__package__}", description=__doc__)
    parser.add_argument("part")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("-o", "--output", type=Path, default=Path("build/soak"), help="for logs")
    extent = parser.add_mutually_exclusive_group()
    extent.add_argument("--transactions", type=int, help="by default as many as in sign-off")
    extent.add_argument("--chunk", type=int, help="play only this one")
    arguments = parser.parse_args(words)
    try:
        if (count := arguments.transactions) is not None and count < 1:
            raise LedcoreError(f"{count} transactions are too few: use 1 or more")
        if (arguments.chunk or 0) < 0:
            raise LedcoreError(f"there is no chunk {arguments.chunk}: use 0 or more")
        soak = Soak.of(core_of(arguments.part), arguments.seed, arguments.output)
        if arguments.chunk is not None:
            soaked = soak.chunk(arguments.chunk)
        else:
            soaked = soak.run(count or FULL[soak.part])
    except (LedcoreError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    for kind, count in (soaked.traffic | soaked.disturbances).items():
        print(f"{count:10,}  {kind}")
    print(f"{soaked.unread:10,}  bytes overwritten unread")
    for failure in soaked.failures:
        print(f"FAILED {failure.message}\nrepeat: {failure.repeat}")
    print(f"{soaked.part}: {soaked.transactions:,} transactions, {len(soaked.failures)} failed")
    return int(not soaked.passed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
