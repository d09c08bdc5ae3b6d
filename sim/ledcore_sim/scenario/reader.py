"""From a file, an example's name or text to a checked scenario."""

import os
import re
import tomllib
from importlib.resources import files
from pathlib import Path

from pydantic import ValidationError

from ledcore.errors import LedcoreError, either
from ledcore.files import decode_text

from .checks import check, check_converter, located
from .converter import ConverterScenario, is_for_converter
from .schema import VERSION, Scenario

LARGEST_FILE = 1_000_000
_EXAMPLES = files("ledcore_sim") / "examples"
_LISTS = ("supply", "event", "expect", "plot")
_TABLES = (*_LISTS, "strings", "pwm", "converter")


def example_names() -> list[str]:
    """Return the names of the shipped scenarios."""
    names = (each.name for each in _EXAMPLES.iterdir())
    return sorted(name.removesuffix(".toml") for name in names if name.endswith(".toml"))


def load_scenario(source: str | os.PathLike[str]) -> Scenario | ConverterScenario:
    """Return the scenario in the file `source`, or failing that the example of that name."""
    name, path = os.fspath(source), Path(source)
    try:
        if name in example_names() and not path.is_file():
            data = (_EXAMPLES / f"{name}.toml").read_bytes()
        else:
            with path.open("rb") as file:
                data = file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise LedcoreError(
            f"cannot read {name!r} ({error.strerror}):"
            f" name a scenario file, or one of the examples {either(example_names())}"
        ) from None
    with located(name if name.isprintable() else repr(name)):
        if len(data) > LARGEST_FILE:
            raise LedcoreError("the file is too large for a scenario: keep it within 1 MB")
        return parse_scenario(decode_text(data), folder=path.parent)


def parse_scenario(text: str, *, folder: Path = Path()) -> Scenario | ConverterScenario:
    """Return the scenario that the TOML `text` describes. Files that it names are in `folder`."""
    try:
        data = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise LedcoreError(_explain_syntax(str(error), text)) from None
    version = data.get("version")
    # A newer file's keys may be unknown, so say this first.
    if isinstance(version, int) and version > VERSION:
        raise LedcoreError(f"version {version} is newer than {VERSION}: upgrade ledcore")
    _locate_files(data.get("options"), folder)
    try:
        if is_for_converter(data):
            return check_converter(ConverterScenario.model_validate(data))
        scenario = Scenario.model_validate(data)
    except ValidationError as error:
        raise LedcoreError(_explain(error)) from None
    check(scenario)
    return scenario


def _locate_files(options: object, folder: Path) -> None:
    if isinstance(options, dict) and isinstance(image := options.get("eeprom"), str):
        inline = re.fullmatch("[0-9a-fA-F]{256}|printed defaults", image)
        options["eeprom"] = image if inline else str(folder / image)


def _explain_syntax(complaint: str, text: str) -> str:
    """Return tomllib's complaint with the line that it is about, and the likely way out."""
    message = f"not valid TOML: {complaint}"
    place = re.search(r"\(at line (\d+),", complaint)
    line = text.split("\n")[int(place[1]) - 1].strip() if place else text
    if re.search(r"[\ud800-\udfff]", line):
        return f"{message} in an unknown encoding: save the file as UTF-8"
    if not place:
        return message
    message += f" in {line[:60]!r}"
    if re.search(r"=[\s\[]*(?:[-+]?[0-9.]+\s*[^\s0-9.,#\]}]|[a-zA-Z\u2018\u201c])", line):
        message += ': put text, or a value with a unit, in straight quotes, like "4ms"'
    return message


def _explain(failure: ValidationError) -> str:
    """Return the first complaint as one line, in TOML's terms."""
    error = failure.errors()[0]
    path, context = list(error["loc"]), error.get("ctx", {})
    if error["type"] == "value_error":
        message = str(context["error"])
        if path and message.startswith(f"{path[-1]} "):
            path.pop()
    elif isinstance(key := path.pop(), int):
        message = f"item {key + 1} is not a table: start each with [[{path.pop()}]]"
    elif error["type"] in ("missing", "too_short"):
        message = f"{_heading(key) if key in _TABLES and not path else key} is missing: add it"
    elif error["type"] == "too_long":
        message = f"there are too many of {_heading(key)}: use at most {context['max_length']}"
    else:
        form = "{ key = value }" if path else _heading(key)
        message = f"{key} has the wrong form: write it as {form}"
    if not path:
        return message
    inner = (str(step + 1) if isinstance(step, int) else step for step in path[1:])
    return f"{' '.join([_heading(str(path[0])), *inner])}: {message}"


def _heading(key: str) -> str:
    return f"[[{key}]]" if key in _LISTS else f"[{key}]"
