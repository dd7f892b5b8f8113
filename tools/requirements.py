"""Print the requirements of pyproject.toml, one per line. With --oldest each is pinned to its lower bound."""

import re
import sys
import tomllib
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[1] / "pyproject.toml"


def oldest(requirement: str) -> str:
    if not (bound := re.match(r"([\w.-]+).*?>=([\w.]+)", requirement)):
        sys.exit(f"{requirement}: give it a lower bound in pyproject.toml.")
    return f"{bound[1]}=={bound[2]}"


if __name__ == "__main__":
    project = tomllib.loads(PROJECT.read_text(encoding="utf-8"))["project"]
    requirements = project["dependencies"] + project["optional-dependencies"]["cluster"]
    print(*(map(oldest, requirements) if "--oldest" in sys.argv else requirements), sep="\n")
