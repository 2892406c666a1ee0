site_name: clinicopt
site_description: Hospital scheduling in Python, from your own spreadsheets
hooks: [mkdocs_hooks.py]
theme:
  name: material
  font: false # it would be fetched from elsewhere
  palette: { primary: teal }
  features: [navigation.footer, content.code.copy, search.highlight]
extra:
  polyfills: [assets/iframe-worker.js]
extra_css: [assets/manual.css]
plugins:
  - search: { separator: '[\s,:!=\[\]()"`/]+|\.(?!\d)|&[lg]t;' } # so that a name is found after a dot
  - offline
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            extensions: [manual/docstrings.py]
            filters: ["!^_", "!^FORMAT", "!^model_config"]
            heading_level: 3
            members_order: source
            merge_init_into_class: true
            preload_modules: [cliniccore]
            separate_signature: true
            show_bases: false
            show_labels: false
            show_overloads: false
            show_root_heading: true
            show_source: false
markdown_extensions:
  - attr_list
  - pymdownx.arithmatex: { generic: true }
  - pymdownx.highlight: { pygments_lang_class: true }
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 3 }
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - Introduction: index.md
  - Installing: install.md
  - Which tool do I need?: choose.md
  - Tutorials:
      - An infusion unit: tutorials/infusion.md
      - One doctor's appointment times: tutorials/times.md
      - Who sees the doctor next: tutorials/calling.md
      - How many patients to book: tutorials/templates.md
      - Your own outpatient clinic: tutorials/clinic.md
      - From a log to a decision: tutorials/log.md
  - How-to guides:
      - Hand over a report or a workbook: how-to/reports.md
      - Infusion units:
          - Plan, replan and stress-test: how-to/real-unit.md
          - Use your roster: how-to/rosters.md
          - Add the pharmacy and other steps: how-to/visits.md
          - Book regimens and courses: how-to/regimens.md
          - Book one patient at a time: how-to/diary.md
          - Make a template, and replay a quarter: how-to/replay.md
          - Change the model: how-to/change-the-model.md
      - Outpatient clinics:
          - Describe a clinic: how-to/describe-a-clinic.md
          - Simulate it, and try scenarios: how-to/simulate.md
          - Read a log of whole visits: how-to/event-logs.md
          - Fit consultation times: how-to/fit-a-log.md
          - Get a formula for the times: how-to/formula.md
          - Space a clinic's lists by a rule: how-to/rule-in-a-clinic.md
          - Find a calling rule at any station: how-to/any-station.md
      - Run a study: how-to/studies.md
  - Background:
      - The infusion model: background/infusion.md
      - The appointment model: background/appointments.md
      - Evolving formulas: background/evolution.md
      - The waiting-room model: background/calling.md
      - The template model: background/templates.md
      - Simulation, and how sure it is: background/simulation.md
      - Learning from a log: background/learning.md
      - Departures from the papers: papers.md
      - Benchmarks: benchmarks.md
  - Reference:
      - Files, output and errors: reference/files.md
      - Settings and columns:
          - Infusion units: reference/unit.md
          - Outpatient clinics: reference/clinic.md
          - One doctor, and one waiting room: reference/session.md
          - Durations, tables and searches: reference/shared.md
      - Rules and formulas: reference/formulas.md
      - Functions:
          - Shared arguments: reference/arguments.md
          - clinicopt: reference/clinicopt.md
          - mdcu: reference/mdcu.md
          - apptrules: reference/apptrules.md
          - consultseq: reference/consultseq.md
          - mopass: reference/mopass.md
      - Commands: reference/commands.md
      - Figures and JSON keys: reference/results.md
      - Glossary: glossary.md
  - The course: course.md
  - Common questions: questions.md
  - Citing: citing.md
  - Developing:
      - Contributing: contributing.md
      - Architecture: architecture.md
      - Adding a method: adding-a-method.md
      - The simulation kernel: kernel.md
