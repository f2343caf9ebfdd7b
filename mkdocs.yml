site_name: plotnine_lasagna
theme:
  name: material
  font: false
use_directory_urls: false
markdown_extensions:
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
            heading_level: 3
            members: false
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
nav:
  - index.md
  - sorting.md
  - times.md
  - cells.md
  - state-lines.md
  - registers.md
  - outcomes.md
  - clustering.md
  - results.md
  - side-panels.md
  - event-sequences.md
  - rectangles.md
  - trees.md
  - timeboxes.md
  - explore.md
  - reading-files.md
  - wide-data.md
  - lazy.md
  - plotnine.md
  - from-r.md
  - performance.md
  - reference.md
  - development.md
