"""Every word in a figure can be replaced."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from helpers import Picture, lasagna, long
from plotnine import aes, ggplot
from plotnine.exceptions import PlotnineError

import plotnine_lasagna as pl
from plotnine_lasagna.core.words import DEFAULTS, fields_of

# Neither the data nor the new words have a Latin letter, so any that is drawn is ours.
GREEK = pl.labs_lasagna(
    **{
        word: " ".join(["ω", *(f"{{{name}}}" for name in fields_of(text))])
        for word, text in DEFAULTS.items()
    }
)
RNG = np.random.default_rng(0)
WHO, WHEN = np.indices((60, 5)).reshape(2, -1)
FRAME = pd.DataFrame(
    {
        "ι": WHO,
        "τ": WHEN,
        "δ": pd.to_timedelta(WHEN, "D"),
        "σ": RNG.choice(["α", "β", "γ", None], len(WHO), p=[0.55, 0.3, 0.1, 0.05]),
        "ν": np.where(WHO == 7, np.nan, RNG.random(len(WHO))),
        "β": 1.5 + WHO % 2,
        "ο": np.where(WHO % 3 == 0, None, np.where(WHO % 3 == 1, "κ", "λ")),
    }
)[(WHEN >= WHO % 2) & (5 - (WHO % 5 == 0) > WHEN)]
STATES = ggplot(FRAME, aes("τ", "ι", fill="σ", weight="β"))
CELLS = STATES + pl.geom_lasagna()
NUMBERS = ggplot(FRAME, aes("δ", "ι", fill="ν")) + pl.geom_lasagna()
EVENTS = ggplot(FRAME.assign(σ=FRAME["σ"].where(FRAME["ι"] < 12)), aes("τ", "σ", group="ι"))
TREE = pl.Tree.from_levels(FRAME.assign(κ=FRAME["ι"] % 4), ["κ", "ι"])
TIPS = ggplot(FRAME.dropna(subset="σ"), aes(group="ι"))
SETS = {"α": "ι < 30", "β": "ι % 3 == 0", "γ": "ι < 0"}
FIGURES = {
    "clusters": CELLS + pl.stat_cluster_order(k=2) + pl.geom_time_summary() + pl.geom_row_summary(),
    "subclusters": CELLS + pl.stat_cluster_order(k=2) + pl.stat_cluster_order(k=2),
    "blocks": CELLS + pl.stat_vertical_sort(within="ο", normalize=True, labels="{name}"),
    "aligned": CELLS + pl.stat_align_time(state=["γ"], nth=-1, unreached="keep"),
    "spent": NUMBERS + pl.stat_horizontal_sort() + pl.scale_fill_lasagna(bins=3),
    "numbers": NUMBERS
    + pl.geom_time_summary()
    + pl.geom_row_summary()
    + pl.geom_row_annotation("ο"),
    "patterns": CELLS + pl.stat_top_patterns() + pl.geom_time_summary("entropy"),
    "medoids": CELLS + pl.stat_representatives(k=3) + pl.geom_time_summary("mode"),
    "risk": STATES
    + pl.geom_lasagna()
    + pl.stat_state_probability()
    + pl.geom_time_summary("at_risk"),
    "curves": STATES
    + pl.geom_state_curves("β", last=0)
    + pl.stat_cluster_order(k=2)
    + pl.geom_time_summary("events")
    + pl.geom_time_summary("censored"),
    "flows": STATES + pl.geom_flows(labels="{name}"),
    "outcomes": ggplot(FRAME, aes("τ", "ι"))
    + pl.geom_lasagna()
    + pl.facet_outcomes("σ", "ν * 2", titles=["Σ", "Ν"]),
    "events": EVENTS
    + pl.geom_cparallel(align="last", depth=3)
    + pl.stat_highlight_patterns(rare=True),
    "embedded": EVENTS + pl.geom_cparallel(align="time", binwidth=2) + pl.stat_embed_patterns(),
    "sets": ggplot(FRAME, aes(fill="ν", weight="β"))
    + pl.geom_srd(sets=SETS, labels="{name} {count}", names=False),
    "folded": TIPS + pl.geom_doi_tree(tree=TREE, search="1", rows=8),
    "sankey": TIPS + pl.geom_doi_sankey(aes(fill="σ"), tree=TREE, labels="both"),
}


@pytest.mark.parametrize("name", FIGURES)
@pytest.mark.filterwarnings("ignore::plotnine.exceptions.PlotnineWarning")
def test_a_figure_with_every_word_replaced_holds_no_english(name):
    texts = Picture(FIGURES[name] + GREEK, (8, 6)).texts()
    assert any("ω" in text for text in texts)
    assert [text for text in texts if re.search("[A-Za-z]", text)] == []


def test_words_add_up_and_change_neither_tables_nor_the_plot():
    plot = lasagna(long(a="A.", b="BB")) + pl.stat_cluster_order(k=2)
    worded = plot + pl.labs_lasagna(missing="$ or $") + pl.labs_lasagna(cluster="type")
    texts = Picture(worded).texts()
    assert r"\$ or \$" in texts and "type 1, n = 1" in texts
    assert "missing" in Picture(plot).legend()
    pd.testing.assert_frame_equal(pl.row_table(worded), pl.row_table(plot))


def test_a_composition_takes_words():
    plot = lasagna(long(a="A.", b="BB"))
    both = (plot | plot + p9.labs(title="again")) & pl.labs_lasagna(missing="fehlt")
    assert Picture(both).texts().count("fehlt") == 2


@pytest.mark.parametrize(
    ("words", "message"),
    [({"mising": "x"}, "Did you mean missing="), ({"n": "{m}"}, "cannot fill"), ({"n": 1}, "text")],
)
def test_a_word_that_cannot_be_used_is_refused(words, message):
    with pytest.raises(PlotnineError, match=f"labs_lasagna: .*{message}"):
        pl.labs_lasagna(**words)


def test_the_manual_lists_every_word_with_its_default():
    page = (Path(__file__).parents[1] / "docs/labels.md").read_text()
    for word, text in DEFAULTS.items():
        plain = text.replace("\n", "\\n").replace("\N{NO-BREAK SPACE}", " ")
        assert (f"`{word}`" if text == word.replace("_", " ") else f'`{word}="{plain}"`') in page
