"""Estimate the probabilities of states, and say what the estimates could not see."""

from ...core.cohort.exposure import Options
from ...core.cohort.panel import Panel
from ...core.cohort.probability import Doubts, estimate, require_someone_at_risk
from .doubts import report_estimates, report_open_ends, report_skipped_visits


def estimated(name: str, panels: list[Panel], options: Options) -> list[Panel]:
    """Estimate each panel and block by itself, for the layer of this name."""
    for panel in panels:
        panel.require_states("it")
    report_open_ends(panels, name, options.absorbing, refuse=True)
    doubts = Doubts()
    done = [estimate(panel, options, doubts) for panel in panels]
    require_someone_at_risk(done)
    report_estimates(name, doubts, panels[0])
    report_skipped_visits(panels, name)
    return done
