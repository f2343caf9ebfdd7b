"""See every subject in a longitudinal study, with plotnine."""

from . import data as data  # not in __all__: a star import would replace the user's `data`
from . import key
from .cluster_quality import cluster_table
from .distances import sequence_distances
from .explore.view import explore
from .facets.facet_outcomes import facet_outcomes
from .geoms.geom_cparallel import geom_cparallel
from .geoms.geom_dendrogram import geom_dendrogram
from .geoms.geom_doi_sankey import geom_doi_sankey
from .geoms.geom_doi_tree import geom_doi_tree
from .geoms.geom_flows import geom_flows
from .geoms.geom_hline_states import geom_hline_states
from .geoms.geom_lasagna import geom_lasagna
from .geoms.geom_row_annotation import geom_row_annotation
from .geoms.geom_row_panel import geom_row_panel
from .geoms.geom_row_summary import geom_row_summary
from .geoms.geom_srd import geom_srd
from .geoms.geom_state_curves import geom_state_curves
from .geoms.geom_time_summary import geom_time_summary
from .geoms.geom_timebox import geom_timebox
from .geoms.geom_tree import geom_tree
from .io.days import split_days
from .io.milestones import from_milestones
from .io.read_table import read_table
from .io.wide import from_wide
from .labs_lasagna import labs_lasagna
from .pipeline.lazy.source import lazy
from .scales.scale_color_lasagna import scale_color_lasagna, scale_colour_lasagna
from .scales.scale_fill_lasagna import scale_fill_lasagna
from .srd import fit_srd
from .stats.stat_align_time import stat_align_time
from .stats.stat_cluster_order import stat_cluster_order
from .stats.stat_embed_patterns import stat_embed_patterns
from .stats.stat_highlight_patterns import stat_highlight_patterns
from .stats.stat_horizontal_sort import stat_horizontal_sort
from .stats.stat_jitter_patterns import stat_jitter_patterns
from .stats.stat_representatives import stat_representatives
from .stats.stat_select_rows import stat_select_rows
from .stats.stat_sort_columns import stat_sort_columns
from .stats.stat_sort_rows import stat_sort_rows
from .stats.stat_srd import stat_srd
from .stats.stat_state_probability import stat_state_probability
from .stats.stat_timebox import stat_timebox
from .stats.stat_top_patterns import stat_top_patterns
from .stats.stat_treebox import stat_treebox
from .stats.stat_vertical_sort import stat_vertical_sort
from .summary_tables import state_table, time_table, transition_table
from .tables import cell_table, node_table, pattern_table, row_table, spell_table, srd_table
from .themes.theme_lasagna import theme_lasagna
from .themes.theme_lasagna_print import theme_lasagna_print
from .tree import Tree

__version__ = "0.1.0"

__all__ = [
    "Tree",
    "cell_table",
    "cluster_table",
    "explore",
    "facet_outcomes",
    "fit_srd",
    "from_milestones",
    "from_wide",
    "geom_cparallel",
    "geom_dendrogram",
    "geom_doi_sankey",
    "geom_doi_tree",
    "geom_flows",
    "geom_hline_states",
    "geom_lasagna",
    "geom_row_annotation",
    "geom_row_panel",
    "geom_row_summary",
    "geom_srd",
    "geom_state_curves",
    "geom_time_summary",
    "geom_timebox",
    "geom_tree",
    "key",
    "labs_lasagna",
    "lazy",
    "node_table",
    "pattern_table",
    "read_table",
    "row_table",
    "scale_color_lasagna",
    "scale_colour_lasagna",
    "scale_fill_lasagna",
    "sequence_distances",
    "spell_table",
    "split_days",
    "srd_table",
    "stat_align_time",
    "stat_cluster_order",
    "stat_embed_patterns",
    "stat_highlight_patterns",
    "stat_horizontal_sort",
    "stat_jitter_patterns",
    "stat_representatives",
    "stat_select_rows",
    "stat_sort_columns",
    "stat_sort_rows",
    "stat_srd",
    "stat_state_probability",
    "stat_timebox",
    "stat_top_patterns",
    "stat_treebox",
    "stat_vertical_sort",
    "state_table",
    "theme_lasagna",
    "theme_lasagna_print",
    "time_table",
    "transition_table",
]
