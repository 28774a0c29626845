"""Write pip's constraints for `tox -e lowest`: each requirement of the product and its tests, at its floor.

The pins are exact, so floors that cannot be installed together fail, where a resolver would raise them.
"""

import re
import sys
import tomllib
from pathlib import Path


def pins(project):
    for requirement in (*project["dependencies"], *project["optional-dependencies"]["test"]):
        found = re.fullmatch(r"([\w.-]+)(?:\[.*\])? *>= *([\w.]+)[^;]*(;.*)?", requirement)
        if not found:
            sys.exit(f"pyproject.toml: '{requirement}' has no floor. Give one with >=.")
        yield f"{found[1]}=={found[2]}{found[3] or ''}\n"


if __name__ == "__main__":
    settings = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))
    Path(sys.argv[1]).write_text("".join(pins(settings["project"])), encoding="utf-8")
