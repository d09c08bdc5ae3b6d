"""A task, as a program: `python -m ledcore_tb.signoff.worker MODULE:FUNCTION JSON FOLDER`."""

import json
import pkgutil
import sys
from pathlib import Path
from typing import get_type_hints

from pydantic import TypeAdapter

FINDINGS = "findings.json"

if __name__ == "__main__":
    function, folder = pkgutil.resolve_name(sys.argv[1]), Path(sys.argv[3])
    findings = function(**json.loads(sys.argv[2]), folder=folder)
    kind = TypeAdapter(get_type_hints(function)["return"])
    (folder / FINDINGS).write_bytes(kind.dump_json(findings))
