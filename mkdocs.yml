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
      - install.md
      - tutorial.md
      - samples.md
      - learning-tutorial.md
  - Recipes:
      - recipes/two-regions.md
      - recipes/load-csv.md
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
      - import-export.md
      - from-nemo.md
      - export-nemo.md
      - osemosys.md
      - muse.md
      - anymod.md
      - hourly-data.md
      - infeasibility.md
      - economics.md
      - report.md
      - sweeps.md
      - custom-constraints.md
      - python.md
  - The model:
      - model.md
      - trees.md
      - years.md
      - storage.md
      - transmission.md
      - learning.md
      - agents.md
  - Reference:
      - commands.md
      - tables.md
      - results.md
      - equations.md
      - checks.md
      - file.md
      - solvers.md
      - decomposition.md
      - performance.md
  - Contributing:
      - architecture.md
      - methods.md
      - solver-methods.md
      - testing.md
