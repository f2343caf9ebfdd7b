"""Run the README's first snippet from a wheel and from a git URL, outside the checkout."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def run(*command, cwd):
    subprocess.run([str(part) for part in command], cwd=cwd, check=True)


def main():
    snippet = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.S)[1]
    where = "import sys, plotnine_lasagna as p; assert p.__file__.startswith(sys.prefix)\n"
    data = "\nfrom plotnine_lasagna import data; assert len(data.gapminder())"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name).resolve()
        python = folder / "venv/bin/python"
        run(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", ROOT, cwd=folder)
        run(sys.executable, "-m", "venv", "venv", cwd=folder)
        for source in (next(folder.glob("*.whl")), f"git+{ROOT.as_uri()}"):
            run(python, "-m", "pip", "install", "--quiet", "--no-compile", source, cwd=folder)
            run(python, "-c", where + snippet + data, cwd=folder)
            [picture] = folder.glob("*.png")
            assert picture.stat().st_size > 10_000
            picture.unlink()
            run(
                python, "-m", "pip", "uninstall", "--quiet", "--yes", "plotnine_lasagna", cwd=folder
            )
            print("the README's snippet runs when installed from", source)


if __name__ == "__main__":
    main()
