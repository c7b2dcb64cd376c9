site_name: planar_xp
site_description: Exact shortest paths in planar graphs, negative lengths included
use_directory_urls: false  # The built pages also open straight from the disk.
exclude_docs: /tools/
hooks: [docs/tools/site_hooks.py]
watch: [README.md, examples, planar_xp]

theme:
  name: material
  font: false  # Web fonts would be fetched from another site.
  features: [content.code.copy, navigation.footer, navigation.sections]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            extensions: [docs/tools/docstring_types.py]
            filters: ["!^_"]
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_root_heading: true
            show_source: false

nav:
  - Home: index.md
  - Tasks:
      - tasks/terrain.md
      - tasks/roads.md
      - tasks/meshes.md
      - tasks/comparing.md
      - tasks/building.md
      - More examples: examples.md
  - Topics:
      - interface.md
      - The first call: compiling.md
      - Input:
          - files.md
          - rasters.md
          - lines.md
          - meshes.md
          - edge-tables.md
          - graph-files.md
      - Output:
          - gis-output.md
          - pictures.md
          - oracle-files.md
      - accessibility.md
      - applications.md
      - methods.md
      - toolkit.md
      - numerics.md
      - scipy.md
      - backends.md
      - clusters.md
      - performance.md
  - Reference:
      - reference/graphs.md
      - reference/paths.md
      - reference/toolkit.md
      - reference/applications.md
      - reference/runtime.md
      - reference/modules.md
      - command-line.md
  - Development:
      - architecture.md
      - manual.md
