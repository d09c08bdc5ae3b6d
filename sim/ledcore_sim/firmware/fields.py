"""The fields of any part's register map, by name."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from ledcore.errors import LedcoreError, either
from ledcore.regmap import HIGH, LOW, Access, RegisterMap

from .links import Link


@dataclass(frozen=True)
class _Field:
    """Its lowest bit is number `first` of the whole map, read as one little-endian number."""

    first: int
    width: int
    writable: bool

    @property
    def most(self) -> int:
        return (1 << self.width) - 1

    @property
    def addresses(self) -> range:
        return range(self.first // 8, (self.first + self.width + 7) // 8)


class Fields:
    """Nothing is cached, since EN or a thermal shutdown can reset the part at any time.

    A field that has a low and a high byte goes by its plain name, and both travel in one burst.
    """

    def __init__(self, link: Link, registers: RegisterMap) -> None:
        self._link = link
        self._fields: dict[str, _Field] = {}
        self._writable = sum(each.writable << 8 * each.address for each in registers)
        for register in registers:
            for field in register.fields:
                first, width = 8 * register.address + field.lsb, field.width
                if field.name.endswith(HIGH):
                    first, width = first - 8, width + 8
                name = field.name.removesuffix(LOW).removesuffix(HIGH)
                self._fields[name] = _Field(first, width, field.access is Access.READ_WRITE)

    def read(self, name: str) -> int:
        """Return a field."""
        return self.read_together([name])[0]

    def read_together(self, names: Sequence[str]) -> list[int]:
        """Return fields that lie within 32 bytes, from one burst."""
        fields = [self._find(name) for name in names]
        bits = self._fetch(_span(fields))
        return [bits >> field.first & field.most for field in fields]

    def write(self, **values: int) -> None:
        """Set fields and keep their neighbours. Every value is checked before any is sent."""
        changes: dict[range, dict[_Field, int]] = {}
        for field, value in self._checked(values).items():
            changes.setdefault(field.addresses, {})[field] = value
        for addresses, fields in changes.items():
            self._send(addresses, fields, self._fetch(addresses))

    def write_together(self, values: Mapping[str, int]) -> None:
        """Set fields that lie within 32 bytes in one burst, after a read only if it must."""
        if fields := self._checked(values):
            span = _span(fields)
            others = self._writable & ~sum(field.most << field.first for field in fields)
            needs_read = (others >> 8 * span.start) % (1 << 8 * len(span))
            self._send(span, fields, self._fetch(span) if needs_read else 0)

    def _fetch(self, span: range) -> int:
        return int.from_bytes(self._link.read(span.start, len(span)), "little") << 8 * span.start

    def _send(self, span: range, values: Mapping[_Field, int], bits: int) -> None:
        for field, value in values.items():
            bits = bits & ~(field.most << field.first) | value << field.first
        self._link.write(span.start, (bits >> 8 * span.start).to_bytes(len(span), "little"))

    def _checked(self, values: Mapping[str, int]) -> dict[_Field, int]:
        for name, value in values.items():
            field = self._find(name)
            if not field.writable:
                raise LedcoreError(f"field {name} cannot be written: only the part sets it")
            whole(name, value, 0, field.most)
        return {self._fields[name]: value for name, value in values.items()}

    def _find(self, name: str) -> _Field:
        if name not in self._fields:
            raise unknown("field", name, self._fields)
        return self._fields[name]


def whole(name: str, value: object, low: int, high: int) -> int:
    """Return `value`, if it is a whole number from `low` to `high`."""
    if not isinstance(value, int) or not low <= value <= high:
        raise LedcoreError(f"{name} cannot be {value!r}: use a whole number, {low} to {high}")
    return value


def unknown(kind: str, name: str, known: Iterable[str]) -> LedcoreError:
    """Return the error for a `name` that is not `known`."""
    close = get_close_matches(str(name).upper(), list(known))
    advice = f"did you mean {either(close)}?" if close else "see the part's register map"
    return LedcoreError(f"unknown {kind} {name!r}: {advice}")


def _span(fields: Iterable[_Field]) -> range:
    addresses = [address for field in fields for address in field.addresses]
    span = range(min(addresses), max(addresses) + 1)
    if len(span) > 32:
        raise LedcoreError(f"these fields cover {len(span)} bytes: keep a burst within 32")
    return span
