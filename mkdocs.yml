site_name: hybridsched
site_description: Plans a GNSS control survey for the least driving, with a proof or a gap.
use_directory_urls: false  # The built manual can then be opened without a server.
strict: true

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            separate_signature: true
            merge_init_into_class: true
            members_order: source
            filters: ["!^_"]

markdown_extensions:
  - pymdownx.superfences
  - toc:
      permalink: true

nav:
  - Home: index.md
  - The app: app.md
  - Tutorial: tutorial.md
  - Glossary: glossary.md
  - For surveyors:
      - Your files: input.md
      - Station lists: stations.md
      - Session and travel tables: sessions.md
      - Road times: roads.md
      - Designing: design.md
      - Commands: commands.md
      - Working days: days.md
      - The sky: sky.md
      - Several parties: parties.md
      - Re-planning: replanning.md
      - Plans to hand out: output.md
  - For researchers:
      - Methods: methods.md
      - Formulations: formulations.md
      - Published methods: published.md
      - Clustering and assignment: dividing.md
      - Comparing: comparing.md
      - Performance: performance.md
  - For programmers:
      - Python: python.md
      - API reference: api.md
      - Formats: formats.md
      - Architecture: architecture.md
