"""Prints pip constraints that hold each dependency which users install at the oldest version that we allow."""

import re
import tomllib
from pathlib import Path

#: Their tools are ours alone, and may be of any age.
OWN_EXTRAS = ("dev", "bench")


def floors(project):
    extras = (wanted for extra, wanted in project["optional-dependencies"].items() if extra not in OWN_EXTRAS)
    for requirement in sum(extras, project["dependencies"]):
        if not (found := re.match(r"([\w.-]+).*?>=([\w.]+)", requirement)):
            raise SystemExit(f"{requirement} has no floor: give it one with >=")
        yield f"{found[1]}=={found[2]}"


if __name__ == "__main__":
    settings = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text())
    print(*floors(settings["project"]), sep="\n")
