site_name: plotnine_lasagna
theme:
  name: material
  font: false
  palette: {primary: white, accent: indigo}
  icon: {logo: material/view-agenda}
  features: [content.code.copy, navigation.indexes, navigation.prune, navigation.tabs, navigation.footer]
use_directory_urls: false
extra_css: [site/style.css]
hooks: [docs/site/pages.py]
exclude_docs: |
  site/*.py
  __pycache__
not_in_nav: gallery/*
markdown_extensions:
  - attr_list
  - md_in_html
  - pymdownx.highlight
  - pymdownx.superfences
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_options: {warn_unknown_params: false, warn_missing_types: false}
            docstring_section_style: list
            heading_level: 1
            line_length: 72
            members: false
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
nav:
  - Home: index.md
  - Tutorial: tutorial.md
  - Gallery: gallery.md
  - Guide:
      - Lasagna plots: [sorting.md, cells.md, outcomes.md, side-panels.md]
      - State lines: [state-lines.md, registers.md]
      - Analysis: [clustering.md, results.md, curves.md, explore.md]
      - Other plots: [event-sequences.md, rectangles.md, trees.md, timeboxes.md]
      - Your data: [reading-files.md, wide-data.md, times.md, lazy.md]
      - Other tools: [plotnine.md, own-functions.md, print.md, labels.md, from-r.md]
  - Reference: [reference.md]
  - Project: [performance.md, development.md]
