"""What is written beside a block: its name, its size, and how well its rows stand for it."""

from ...core.cohort.panel import Block
from ..number_labels import percent, share_decimals, write_size
from .scene import Scene


def size_of(block: Block, scene: Scene) -> str:
    """Write the number of a block's subjects, and their total weight if they have weights."""
    size, weight = block.size, block.total_weight
    if block.summary is not None:
        size, weight = block.summary.size, block.summary.weight
    return write_size(scene.words, size, weight if scene.weighted else None)


def facts_of(block: Block, scene: Scene) -> list[str]:
    """Return what follows a block's name. A line may break between any two."""
    facts = size_of(block, scene).split(", ")
    summary = block.summary
    if summary is not None and summary.coverage is not None:
        share = percent(summary.coverage, pattern_decimals(scene))
        facts.append(scene.words("coverage", share=share))
    if summary is not None and summary.pseudo_r2 is not None:
        facts.append(scene.words("pseudo_r2", value=f"{summary.pseudo_r2:.2f}"))
    return [fact for fact in facts if fact]


def pattern_decimals(scene: Scene) -> int:
    """Return the decimals of the shares in a figure of top patterns."""
    shares: list[float] = []
    for panel in scene.leader.panels.values():
        for block in panel.blocks:
            if block.summary is not None and block.summary.coverage is not None:
                shares.append(block.summary.coverage)
            if scene.request.labelling is not None:
                shares += list(block.results.get("share", ()))
    return share_decimals(shares)
