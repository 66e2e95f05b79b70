# Built by `make docs`, which first gathers the sources into docs_dir.
site_name: tradespace
docs_dir: build/site-source
site_dir: build/site
strict: true
use_directory_urls: false
hooks: [docs/site/links.py]

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.top, search.highlight]

validation:
  anchors: warn
  omitted_files: warn
  unrecognized_links: warn

not_in_nav: |
  /examples/*/
  /docs/problems/
  /notebooks/README.md
  /studies/

markdown_extensions:
  - admonition
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 3 }

plugins:
  - offline
  - search
  - mkdocs-jupyter: { execute: true, allow_errors: false, include: ["*.ipynb"], cache: false }
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: google
            heading_level: 3
            show_root_heading: true
            show_source: false
            separate_signature: true
            filters: ["!^_"]

nav:
  - Home: README.md
  - Tutorial: docs/tutorial.md
  - How to:
      - Connect your own model: docs/models.md
      - Study a workbook: docs/workbooks.md
      - Study a solver's deck: docs/solver-decks.md
      - Link models: docs/systems.md
      - Fit a model to tests: docs/fitting.md
      - Plan lab tests: docs/lab-tests.md
      - Run a slow model: docs/slow-models.md
      - Rank a decision matrix: docs/tables.md
      - Question a recommendation: docs/deciding.md
      - Share the result: docs/sharing.md
  - Reference:
      - Study files: docs/studies.md
      - Commands: docs/commands.md
      - Python: docs/api.md
      - Benchmarks: docs/benchmarks.md
  - How it works:
      - Search: docs/search.md
      - Evaluation: docs/evaluation.md
      - Scoring and explaining: docs/scoring.md
      - Run folders: docs/runs.md
  - Spacecraft problems:
      - Problems and studies: docs/problems/index.md
      - Validation: docs/validation.md
      - Physics: docs/physics.md
  - Notebooks:
      - notebooks/first_study.ipynb
      - notebooks/your_own_model.ipynb
      - notebooks/power_chain.ipynb
      - notebooks/linked_models.ipynb
      - notebooks/generator_1967.ipynb
      - notebooks/rescoring_1970.ipynb
  - Examples: examples/README.md
  - Changelog: CHANGELOG.md
  - Development: docs/development.md
