"""Fills in report.html. The template escapes everything that it is given."""

from base64 import b64encode
from collections.abc import Sequence
from importlib.metadata import version

from jinja2 import Environment, PackageLoader, StrictUndefined

from ..timescale import show
from .log import stamp
from .plot import draw
from .result import Result
from .screen import Screen


def page(outcome: Result, screens: Sequence[Screen], template: str = "page.html") -> str:
    """Return the report, which needs no other file and runs no script."""
    environment = Environment(
        loader=PackageLoader(__package__, "."), autoescape=True, undefined=StrictUndefined
    )
    environment.filters.update(show=show, stamp=stamp)
    return environment.get_template(template).render(
        outcome=outcome,
        scenario=outcome.scenario,
        plots=[(screen, b64encode(draw(screen, outcome.log)).decode()) for screen in screens],
        version=version("ledcore"),
    )
