"""Prints the lowest version that `pyproject.toml` allows of each dependency, as constraints for pip."""

import re
import tomllib
from pathlib import Path

_PYPROJECT = Path(__file__).parents[1] / "pyproject.toml"
_LOWER_BOUND = re.compile(r"(?P<name>[\w.-]+)>=(?P<version>[\w.]+)")


def lowest_version(requirement: str) -> str:
    """The constraint that holds a requirement such as `numba>=0.68,<0.69` at its lower bound."""
    bound = _LOWER_BOUND.match(requirement)
    if bound is None:
        raise ValueError(f"`{requirement}` must start with its lower bound, as in `numpy>=2.2`.")
    return f"{bound['name']}=={bound['version']}"


if __name__ == "__main__":
    project = tomllib.loads(_PYPROJECT.read_text())["project"]
    notebook = [requirement for requirement in project["optional-dependencies"]["notebook"] if ">=" in requirement]
    print(*map(lowest_version, project["dependencies"] + notebook), sep="\n")
