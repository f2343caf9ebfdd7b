"""Save an example's plots in the folder named on the command line."""

import sys
from pathlib import Path

from plotnine import ggplot, theme

SIZE = (7, 4.2)


def sized(plot, size):
    look = theme(figure_size=size, dpi=110)
    return plot + look if isinstance(plot, ggplot) else plot & look


def save(plot, name, size=SIZE):
    folder = Path(sys.argv[1] if len(sys.argv) > 1 else "build/gallery")
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{name}.png"
    sized(plot, size).save(path, verbose=False)
    print("saved", path)
