"""The base of the stats that refine `geom_cparallel`."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from ..steps import step_stat

if TYPE_CHECKING:
    from ...core.events.highlight import Rules

DEFAULT_SHARE = 0.05  # from which a pattern is highlighted
DEFAULT_ZONE = 0.65


class PatternSettings(NamedTuple):
    """How patterns are embedded, highlighted and placed."""

    into: str | None = None  # None embeds nothing
    rules: Rules | None = None
    by: object = None
    zone: float = DEFAULT_ZONE
    seed: int = 0


class pattern_stat(step_stat):
    """Changes some settings, which the layer applies in a fixed order."""

    REQUIRED_AES = {"x", "y"}
    DEFAULT_PARAMS = {"geom": "cparallel", "position": "identity", "na_rm": False}
    CREATES = {"pattern", "count", "weight", "share"}

    def change(self, settings: PatternSettings) -> PatternSettings:
        """Return the settings after this stat."""
        raise NotImplementedError
