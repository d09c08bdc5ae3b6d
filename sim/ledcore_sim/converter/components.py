"""What surrounds a MAX16838, as plain values in SI units."""

from dataclasses import dataclass

from ledcore.options import Choice


class _AnyCase(Choice):
    def parse(self, name: str, value: object) -> str:
        return super().parse(name, value.lower() if isinstance(value, str) else value)


TOPOLOGY = _AnyCase(("boost", "sepic"))


@dataclass(frozen=True, kw_only=True)
class Components:
    """A SEPIC has two inductors of `inductor` each. Without its divider, EN or CFB is tied high.

    The dividers have the datasheet's names: R2 is the top of OV's, and R1 the top of EN's. CFB's
    follows EN's.
    """

    topology: str
    v_in: float
    inductor: float
    c_out: float
    v_diode: float
    r_cs: float
    r_iset: float
    r_comp: float
    c_comp: float
    r1_ov: float
    r2_ov: float
    r1_en: float | None = None
    r2_en: float | None = None
    r1_cfb: float | None = None
    r2_cfb: float | None = None


def switched_inductance(topology: str, inductor: float) -> float:
    """Return the inductance that the switch sees. A SEPIC's two inductors act in parallel."""
    return inductor / 2 if topology == "sepic" else inductor
