"""Print pip constraints that pin what users install to the oldest versions declared."""

import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
names = "dask", "images", "lines", "meshes", "networkx", "parquet", "plot"
extras = [project["optional-dependencies"][name] for name in names]
for group in (project["dependencies"], *extras):
    for requirement in group:
        name, version = requirement.split(">=")
        print(f"{name.partition('[')[0]}=={version}")
