"""What `ledcore verify --coverage` prints and writes."""

import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path

from ledcore.files import write_whole

from .code import KINDS, CodeCoverage
from .functional import FunctionalCoverage


@dataclass(frozen=True)
class Summary:
    """Both kinds of coverage of one run."""

    functional: FunctionalCoverage
    code: CodeCoverage | None

    def headlines(self) -> Iterator[str]:
        bins = self.functional
        yield f"Functional coverage: {_share(bins.hit, bins.total)}, {len(bins.excluded)} excluded"
        if self.code is None:
            yield "No line or toggle coverage: it takes Verilator, and a bench of one or two cores"
            return
        where = ", ".join(self.code.configurations)
        for kind in KINDS:
            yield f"{kind.capitalize()} coverage ({where}): {_share(*self.code.tally(kind))}"

    def write(self, folder: Path, title: str) -> Path:
        """Write the data, the Verilog that it is about, and a list of misses. Return the list."""
        listing = folder / f"{title}-coverage.txt"
        data, verilog = listing.with_suffix(".json"), listing.with_suffix(".v")
        write_whole(data, json.dumps(asdict(self)) + "\n")
        if self.code:
            write_whole(verilog, self.code.verilog)
        write_whole(listing, "\n".join([*self.headlines(), *self._misses(verilog.name), ""]))
        return listing

    def _misses(self, source: str) -> Iterator[str]:
        yield "\nBins not hit"
        yield from (f"  {hole.cover}: {hole.label}" for hole in self.functional.holes)
        if not (code := self.code):
            return
        misses = [point for kind in KINDS for point in code.misses(kind)]
        for module in code.modules:
            tallies = ("{} {} of {}".format(kind, *code.tally(kind, module)) for kind in KINDS)
            yield f"\n{module}: {', '.join(tallies)}"
            for point in (each for each in misses if each.module == module):
                yield f"  {source}:{point.line}: never {point.what}"


def _share(hit: int, total: int) -> str:
    """Round down, so that 100 % means all."""
    return f"{hit} of {total}" + (f" ({1000 * hit // total / 10} %)" if total else "")
