"""A hook for MkDocs that makes a page for each example and for each public name.

`gallery.md` links to the folders of examples, and `reference.md` lists the names. Both are
filled in here, so that no script, title or summary is written twice.
"""

import ast
import html
import io
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from mkdocs.structure.files import File
from PIL import Image

import plotnine_lasagna

DOCS = Path(__file__).parents[1]
EXAMPLES = DOCS.parent / "examples"
FOLDER = re.compile(r"^The scripts are in \[.*\]\(\.\./examples/(\w+)\)\.$", re.M)
NAME = re.compile(r"^- `([\w.]+)`$", re.M)
MOST_RELATED = 8
# Where the shortest script that uses a name would not show it best.
CHOSEN = {
    "geom_lasagna": "txhousing",
    "geom_hline_states": "lines_groups",
    "geom_cparallel": "events_plain",
    "geom_srd": "srd_cases",
    "geom_dendrogram": "clusters",
    "geom_time_summary": "results_summaries",
    "stat_sort_rows": "sort_rows",
    "stat_vertical_sort": "sort_vertical",
    "stat_cluster_order": "clusters",
    "explore": "explore_rows",
}


@dataclass(frozen=True)
class Example:
    name: str
    folder: str
    title: str
    code: str

    def uses(self, name):
        return bool(re.search(rf"(?<![\w\"]){re.escape(name)}[(.]", self.code))

    def thumbnail(self, root):
        picture = f'<img src="{root}thumbnails/{self.name}.png" alt="" loading="lazy">'
        return f'<a href="{root}gallery/{self.name}.html">{picture}{html.escape(self.title)}</a>'


@cache
def examples():
    found = {}
    for path in sorted(EXAMPLES.glob("*/*.py")):
        title, code = ast.get_docstring(ast.parse(text := path.read_text())), text.split("\n\n", 1)
        found[path.stem] = Example(path.stem, path.parent.name, title.rstrip("."), code[1])
    return found


def grid(shown, root):
    return f'<div class="gallery">{"".join(example.thumbnail(root) for example in shown)}</div>'


def example_page(example):
    shown = f"![{example.title}](../pictures/{example.name}.png)"
    if (DOCS / f"pictures/{example.name}.html").exists():
        shown = f'<iframe src="../pictures/{example.name}.html" title="The live page"></iframe>'
    used = [f"[`{name}`](../reference/{name}.md)" for name in names() if example.uses(name)]
    return (
        f"# {example.title}\n\n{shown}\n\n"
        f'```python title="examples/{example.folder}/{example.name}.py"\n{example.code}```\n\n'
        f"It uses {', '.join(used)}. Back to the [gallery](../gallery.md).\n"
    )


def names():
    return NAME.findall((DOCS / "reference.md").read_text())


def thing(name):
    found = plotnine_lasagna
    for part in name.split("."):
        found = getattr(found, part)
    return found


def reference_page(name):
    own = thing(name)
    users = sorted((e for e in examples().values() if e.uses(name)), key=lambda e: len(e.code))
    path = f"{own.__module__}.{own.__name__}"
    members = {"Tree": "null", "lazy": "[sample, columns]"}.get(name, "false")
    page = f"---\ntitle: {name}\n---\n\n::: {path}\n    options:\n      heading: {name}\n"
    page += f"      members: {members}\n"
    if name.startswith(("geom", "stat_", "facet")) or name in CHOSEN:
        first = examples()[CHOSEN[name]] if name in CHOSEN else users[0]
        users.remove(first)
        page += f"\n![{first.title}](../pictures/{first.name}.png)\n"
    if users and not name.startswith("theme"):
        page += f"\n## In the gallery\n\n{grid(users[:MOST_RELATED], '../')}\n"
    return page


def thumbnail(example):
    picture, file = Image.open(DOCS / f"pictures/{example.name}.png").convert("RGB"), io.BytesIO()
    picture.thumbnail((420, 280), Image.Resampling.LANCZOS)
    picture.quantize().save(file, "png")
    return file.getvalue()


def on_config(config):
    """List every name in the navigation, under the headings of `reference.md`."""
    _, *parts = re.split(r"^## (.*)$", (DOCS / "reference.md").read_text(), flags=re.M)
    groups = [
        {title: [{name: f"reference/{name}.md"} for name in NAME.findall(text)]}
        for title, text in zip(parts[::2], parts[1::2], strict=True)
    ]
    next(entry for entry in config.nav if "Reference" in entry)["Reference"][1:] = groups


def on_files(files, config):
    made = {f"reference/{name}.md": reference_page(name) for name in names()}
    made |= {f"downloads/{p.name}": p.read_bytes() for p in EXAMPLES.glob("tutorial/*.*")}
    for name, example in examples().items():
        made[f"gallery/{name}.md"] = example_page(example)
        made[f"thumbnails/{name}.png"] = thumbnail(example)
    for path, content in made.items():
        files.append(File.generated(config, path, content=content))


def on_page_content(content, page, **_):
    """Move a reference page's picture up, to lie under its title."""
    picture = re.search(r'<p><img[^>]*src="../pictures/.*?</p>', content, re.S)
    if picture and page.url.startswith("reference/"):
        return content.replace(picture[0], "").replace("</h1>", f"</h1>{picture[0]}", 1)
    return content


def on_page_markdown(markdown, page, **_):
    def folder(match):
        return grid((e for e in examples().values() if e.folder == match[1]), "")

    def entry(match):
        summary = thing(match[1]).__doc__.strip().split("\n")[0]
        return f"- [`{match[1]}`](reference/{match[1]}.md): {summary}"

    def with_script(match):
        root = "../" * page.url.count("/")
        link = f"[The script of this picture]({root}gallery/{match[1]}.md){{ .script }}"
        return f"{match[0]}\n{link}" if match[1] in examples() else match[0]

    if page.file.src_uri == "reference.md":
        return NAME.sub(entry, markdown)
    if not page.file.src_uri.startswith("gallery/"):
        markdown = re.sub(r"^!\[.*\]\(.*?(\w+)\.png\)$", with_script, markdown, flags=re.M)
    return FOLDER.sub(folder, markdown).replace("](../examples/tutorial/", "](downloads/")
