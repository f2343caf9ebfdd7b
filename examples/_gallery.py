"""Save an example's plots in the folder named on the command line."""

import sys
from pathlib import Path

from plotnine import ggplot, theme


def save(plot, name, size=(7, 4.2)):
    folder = Path(sys.argv[1] if len(sys.argv) > 1 else "build/gallery")
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{name}.png"
    sized = theme(figure_size=size, dpi=110)
    (plot + sized if isinstance(plot, ggplot) else plot & sized).save(path, verbose=False)
    print("saved", path)
