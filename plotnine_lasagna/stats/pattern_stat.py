"""The base of the stats that refine `geom_cparallel`."""

from __future__ import annotations

from typing import Any

from ..pipeline.steps import step_stat


class pattern_stat(step_stat):
    """Holds settings. The layer applies them in a fixed order, and the last of a kind wins."""

    FAMILY = "events"
    REQUIRED_AES: set[str] = {"x", "y"}
    DEFAULT_PARAMS: dict[str, Any] = {"geom": "cparallel", "position": "identity", "na_rm": False}
    CREATES: set[str] = {"pattern", "count", "weight", "share"}
