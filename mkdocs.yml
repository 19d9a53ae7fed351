# The manual as a site. scripts/manual builds it.
site_name: pwnn
hooks: [scripts/manual_hooks.py]
use_directory_urls: false

theme:
  name: material
  font: false # so that no page asks another server for anything
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences:
      custom_fences:
        - { name: math, class: math, format: !!python/name:pymdownx.superfences.fence_div_format "" }
  - toc: { permalink: true }

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Start:
      - Overview: index.md
      - install.md
      - tutorial.md
      - gallery.md
      - choosing.md
  - How to:
      - recipes.md
      - geometry.md
      - data.md
      - sources.md
      - integrals.md
      - fits.md
      - command-line.md
      - python.md
      - reports.md
      - exports.md
      - plugins.md
      - library.md
      - gpu.md
      - troubleshooting.md
      - deepxde.md
      - upgrading.md
  - Reference:
      - Keys and components: reference.md
      - expressions.md
      - formats.md
      - glossary.md
  - Mathematics:
      - methods.md
      - patches.md
      - marching.md
      - inverse.md
      - eigenproblems.md
      - estimate.md
  - Measurements:
      - results.md
      - performance.md
      - paper.md
      - benchmarks.md
  - Development:
      - contributing.md
      - architecture.md
