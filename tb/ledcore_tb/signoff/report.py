"""Fills in report.html, whose template escapes all that it is given."""

from importlib.metadata import version

from jinja2 import Environment, PackageLoader, StrictUndefined

from ..coverage.code import KINDS
from . import sources
from .criteria import percent
from .inventory import ROOT
from .review import COLUMNS, Review


def page(review: Review) -> str:
    """Return one page that loads nothing and has no script."""
    environment = Environment(
        loader=PackageLoader(__package__, "."), autoescape=True, undefined=StrictUndefined,
        trim_blocks=True, lstrip_blocks=True,
    )  # fmt: skip
    environment.filters.update(commas="{:,}".format, percent=lambda tally: percent(*tally))
    return environment.get_template("report.html").render(
        review=review,
        columns=[c for c in COLUMNS if any(c in sheet.marks for sheet in review.sheets)],
        code_kinds=KINDS,
        version=version("ledcore"),
        commit=sources.commit(ROOT),
        tools=sources.tools(),
    )
