"""Life expectancy by continent, as a page to explore. With --screenshot, a picture of it too."""

import shutil
import sys
from pathlib import Path

from plotnine import aes, ggplot, labs, theme_minimal

from plotnine_lasagna import Tree, data, explore, geom_timebox, stat_timebox

world = data.gapminder()
tree = Tree.from_levels(world, ["continent", "country"])
plot = (
    ggplot(world, aes("year", "lifeExp", group="country", color="continent"))
    + geom_timebox(tree=tree, how="mean")
    + stat_timebox(boxes=[(1955, 1964, 30, 48), (2000, 2008, 68, 80)])
    + labs(x="Year", y="Life expectancy", title="From under 48 years of life to over 68")
    + theme_minimal()
)

folder = Path(sys.argv[1] if len(sys.argv) > 1 else "build/gallery")
folder.mkdir(parents=True, exist_ok=True)
path = folder.resolve() / "explore.html"
explore(plot).save(path)
print("saved", path)

if "--screenshot" in sys.argv[2:]:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 960, "height": 900})
        page.goto(path.as_uri())
        page.locator(".lx-root").screenshot(path=path.with_suffix(".png"))
