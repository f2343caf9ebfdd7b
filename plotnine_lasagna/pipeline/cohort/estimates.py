"""Estimate the probabilities of states, and say what the estimates could not see."""

from ...core.cohort.panel import Panel
from ...core.cohort.probability import Doubts, Options, estimate, require_someone_at_risk
from .doubts import report_estimates, report_open_ends, report_skipped


def estimated(name: str, panels: list[Panel], options: Options) -> list[Panel]:
    """Estimate each panel and block by itself, for the layer of this name."""
    for panel in panels:
        panel.require_states("it")
    report_open_ends(name, panels, options.absorbing, refuse=True)
    doubts = Doubts()
    done = [estimate(panel, options, doubts) for panel in panels]
    require_someone_at_risk(done)
    report_estimates(name, doubts, panels[0])
    report_skipped(name, [panel for panel in panels if panel.history.skips_visits])
    return done
