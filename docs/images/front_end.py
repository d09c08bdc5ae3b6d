"""Draws front-end.png beside this file. Needs `pip install schemdraw`."""

from pathlib import Path

import schemdraw
from schemdraw import elements as e

schemdraw.config(unit=2, fontsize=11, lw=1.3, bgcolor="white")


def to_ground(part, at, label):
    part.at(at).down().length(1.7).label(label, loc="bottom")
    e.Ground(lead=False)


def pad_and_filter(at, name):
    e.Tag(width=1.6).at(at).left().label(name)
    node = e.Line().at(at).right(0.6).dot().end
    to_ground(e.Resistor(), node, "R1")
    for resistor, capacitor in ("R2", "C1"), ("R3", "C2"):
        node = e.Resistor().at(node).right().label(resistor).dot().end
        to_ground(e.Capacitor(), node, capacitor)
    return node


def comparator(at, name, part, threshold):
    amplifier = (
        e.Opamp(leads=True)
        .at(at)
        .anchor("in2")
        .right()
        .flip()
        .label(part, loc="center", ofst=(-0.1, 0))
    )
    e.Line().at(amplifier.in1).down(0.6).dot(open=True).label(threshold, loc="left")
    e.Dot().at(amplifier.out)
    e.Resistor().at(amplifier.out).up().length(1.5).label("R8", loc="bottom")
    e.Vdd(lead=False).label("3.3 V")
    end = e.Line().at(amplifier.out).right(0.8).end
    e.Tag(width=2.5).at(end).right().label(name)


def sink():
    node = pad_and_filter((0, 0), "iref")
    node = e.Line().at(node).right(1.6).dot().end
    to_ground(e.Resistor(), node, "R4")
    e.Line().at(node).right(2.4)
    amplifier = (
        e.Opamp(leads=True).right().anchor("in2").flip().label("U1", loc="center", ofst=(-0.1, 0))
    )
    drive = e.Dot().at(amplifier.out).center
    e.Resistor().at(drive).right().label("R6")
    fet = e.NFet(bulk=False).reverse().anchor("gate").right().label("Q1", loc="right")

    e.Line().at(amplifier.in1).down(2.2)
    switch = e.SwitchSpdt2().right().anchor("a").label("S1", loc="top", ofst=0.2)
    e.Line().at(fet.source).toy(switch.b).dot()
    source = e.Line().tox(switch.b).start
    to_ground(e.Resistor(), source, "RS")
    e.Line().at(switch.c).right(0.6).dot(open=True).label("1 V", loc="right")
    e.Tag(width=1.6).at((0, -4.8)).left().label("gate")
    node = e.Line().at((0, -4.8)).right(0.6).dot().end
    to_ground(e.Resistor(), node, "R5")
    e.Line().at(node).tox(switch.a.x + 0.5).linestyle("--").label("high: S1 up, string on")
    e.Arrow().toy(switch.c.y - 0.1).linestyle("--")

    drain = e.Line().at(fet.drain).up(1.2).dot().end
    e.LED().at(drain).up().reverse().label("string")
    e.Vdd(lead=False).label("LED supply")
    node = e.Diode().at(drain).right().reverse().label("D1").dot().end
    e.Resistor().at(node).up().label("R7", loc="bottom")
    e.Vdd(lead=False).label("12 V")
    comparator(e.Line().at(node).right(1.5).end, "drain_high", "U3", "from R10")
    e.Line().at(drive).down(1.6)
    corner = e.Line().at((drive.x, drive.y - 1.6)).right(node.x + 1.5 - drive.x).end
    comparator(corner, "sink_error", "U2", "from R9")


def feedback_source():
    node = pad_and_filter((0, -12), "fbo")
    e.Line().at(node).right(2)
    first = (
        e.Opamp(leads=True).right().anchor("in2").flip().label("U4", loc="center", ofst=(-0.1, 0))
    )
    low = e.NFet(bulk=False).reverse().at(first.out).anchor("gate").right().label("Q2", loc="right")
    source = e.Line().at(low.source).down(0.7).dot().end
    e.Wire("|-").at(first.in1).to(source)
    to_ground(e.Resistor(), source, "R11")

    node = e.Line().at(low.drain).up(0.6).dot().end
    top = e.Resistor().at(node).up().length(3.8).label("R12").dot().end
    e.Vdd().label("12 V")
    e.Line().at(node).right(2)
    second = e.Opamp(leads=True).right().anchor("in2").label("U5", loc="center", ofst=(-0.1, 0))
    high = (
        e.PFet(bulk=False).reverse().at(second.out).anchor("gate").right().label("Q3", loc="right")
    )
    source = e.Line().at(high.source).up(1).dot().end
    e.Wire("|-").at(second.in1).to(source)
    e.Resistor().at(source).toy(top).label("R12", loc="bottom")
    e.Line().tox(top)
    e.Line().at(high.drain).down(0.6)
    e.Diode().right().label("D2").dot(open=True).label("the supply's\nfeedback node", loc="right")


with schemdraw.Drawing(show=False) as drawing:
    sink()
    feedback_source()
drawing.save(str(Path(__file__).with_name("front-end.png")), dpi=80, transparent=False)
