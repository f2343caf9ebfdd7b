"""Settings for the tests, and the names that docstring examples take for granted."""

import gc

import matplotlib
import pandas as pd
import plotnine
import pytest
from hypothesis import HealthCheck, settings

import plotnine_lasagna
from plotnine_lasagna.core.kept import forget

matplotlib.use("agg")

settings.register_profile(
    "quick",
    max_examples=30,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


def pytest_collection_finish():
    # Searching all the loaded modules for garbage, again and again, takes a tenth of the time.
    gc.collect()
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(autouse=True, scope="session")
def _example_names(doctest_namespace):
    for module in (plotnine, plotnine_lasagna):
        doctest_namespace.update({name: getattr(module, name) for name in module.__all__})
    doctest_namespace.update(pd=pd, data=plotnine_lasagna.data)


@pytest.fixture(autouse=True)
def _nothing_kept():
    forget()  # so that no test depends on what ran before it
