site_name: nemodb
site_description: Least-cost energy scenarios from a SQLite file
strict: true
use_directory_urls: false  # so that the pages also open from disk
exclude_docs: |
  *.py
  __pycache__/

theme:
  name: readthedocs
  highlightjs: false  # it would be fetched from the network
extra_css: [site.css]

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Contents: index.md
  - Getting started:
      - getting-started/install.md
      - getting-started/tutorial.md
      - getting-started/samples.md
      - getting-started/learning-tutorial.md
  - Recipes:
      - recipes/two-regions.md
      - recipes/load-csv.md
      - recipes/growth.md
      - recipes/plant.md
      - recipes/battery.md
      - recipes/line.md
      - recipes/network.md
      - recipes/carbon-cap.md
      - recipes/renewable-target.md
      - recipes/learning-curve.md
      - recipes/hours.md
      - recipes/compare.md
      - recipes/why.md
      - recipes/all-together.md
  - How to:
      - how-to/import-export.md
      - how-to/from-nemo.md
      - how-to/export-nemo.md
      - how-to/osemosys.md
      - how-to/muse.md
      - how-to/anymod.md
      - how-to/hourly-data.md
      - how-to/infeasibility.md
      - how-to/economics.md
      - how-to/report.md
      - how-to/sweeps.md
      - how-to/custom-constraints.md
      - how-to/python.md
  - The model:
      - model/model.md
      - model/trees.md
      - model/years.md
      - model/storage.md
      - model/transmission.md
      - model/learning.md
      - model/agents.md
  - Reference:
      - reference/commands.md
      - reference/tables.md
      - reference/results.md
      - reference/equations.md
      - reference/checks.md
      - reference/file.md
      - reference/solvers.md
      - reference/decomposition.md
      - reference/performance.md
  - Contributing:
      - contributing/architecture.md
      - contributing/methods.md
      - contributing/solver-methods.md
      - contributing/testing.md
