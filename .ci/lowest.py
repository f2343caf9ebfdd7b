"""Print pins for the lowest version of each library that pyproject.toml allows."""

import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
extras = [
    project["optional-dependencies"][name] for name in ("fast", "trees", "explore", "io", "lazy")
]
for requirement in sorted(set(project["dependencies"]).union(*extras)):
    name, lowest = requirement.split(">=")
    print(f"{name}=={lowest}", end=" ")
