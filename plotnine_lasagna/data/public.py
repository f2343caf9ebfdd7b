"""Public data sets, with their credit and licence."""

from pathlib import Path

import pandas as pd


def _read(name: str) -> pd.DataFrame:
    return pd.read_csv(Path(__file__).with_name(f"{name}.csv.gz"))


def pbcseq() -> pd.DataFrame:
    """Return 1,945 visits of 312 patients with primary biliary cholangitis.

    `id` is the patient and `day` the visit. `futime` is the end of follow-up and
    `status` how it ended (0 censored, 1 transplant, 2 dead). `trt`, `age` and `sex` are
    fixed; the other columns, such as `bili` and `stage`, are measured at each visit.

    Source: the Mayo Clinic trial; Murtaugh et al. (1994), Hepatology 20, and Therneau
    and Grambsch (2000), Modeling Survival Data. From the R package survival, by Terry
    Therneau. Licence: LGPL (>= 2).

    Examples
    --------
    >>> data.pbcseq()["id"].nunique()
    312
    """
    return _read("pbcseq")


def ebmt4() -> pd.DataFrame:
    """Return 2,279 patients who had a blood or marrow transplant, one per row.

    `rec` (recovery), `ae` (adverse event), `recae` (both), `rel` (relapse) and `srv`
    (death) are days from the transplant to that event or to the end of follow-up; the
    matching `.s` column is 1 if it happened. `year`, `agecl`, `proph` and `match` are
    covariates. The data were simplified for teaching and support no clinical conclusion.

    Source: the European Society for Blood and Marrow Transplantation; de Wreede, Fiocco
    and Putter (2011), Journal of Statistical Software 38(7). From the R package mstate.
    Licence: GPL (>= 2).

    Examples
    --------
    >>> list(data.ebmt4()["agecl"].cat.categories)
    ['<=20', '20-40', '>40']
    """
    ages = pd.CategoricalDtype(["<=20", "20-40", ">40"], ordered=True)
    return _read("ebmt4").astype({"agecl": ages})


def birthwt() -> pd.DataFrame:
    """Return 189 births with risk factors for a low birth weight.

    `bwt` is the weight in grams and `low` marks under 2,500. The rest describe the
    mother: `age`, `lwt` (weight in pounds), `race`, `smoke`, `ptl` (premature labours),
    `ht` (hypertension), `ui` (uterine irritability) and `ftv` (visits to a physician).

    Source: Baystate Medical Center, 1986; Hosmer and Lemeshow (1989), Applied Logistic
    Regression. From the R package MASS, by Venables and Ripley. Licence: GPL-2 or GPL-3.

    Examples
    --------
    >>> int(data.birthwt()["low"].sum())
    59
    """
    return _read("birthwt")


def gapminder() -> pd.DataFrame:
    """Return 142 countries every five years from 1952 to 2007.

    The columns are `country`, `continent`, `year`, `lifeExp`, `pop` and `gdpPercap`.

    Source: free data from gapminder.org. From the R package gapminder, by
    Jennifer Bryan. Licence: CC0 for the package, and CC BY 3.0 for its data.

    Examples
    --------
    >>> data.gapminder()["country"].nunique()
    142
    """
    return _read("gapminder")


def measles() -> pd.DataFrame:
    """Return yearly measles cases in the US states and DC, from 1928 to 2002.

    The columns are `state`, `year`, `weeks_reporting`, `count` and `population`. We add
    `rate`: cases per 100,000 people, scaled up to 52 weeks, and missing where no week
    was reported or the population is unknown.

    Source: Project Tycho; van Panhuis et al. (2013), New England Journal of Medicine
    369. From `us_contagious_diseases` in the R package dslabs, by Rafael Irizarry and
    Amy Gill. Licence: Artistic-2.0.

    Examples
    --------
    >>> int(data.measles()["year"].min())
    1928
    """
    cases = _read("measles")
    weeks = cases["weeks_reporting"].where(cases["weeks_reporting"] > 0)
    return cases.assign(rate=cases["count"] / cases["population"] * 100_000 * 52 / weeks)
