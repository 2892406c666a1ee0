site_name: clinicopt
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false # it would be fetched from elsewhere
extra_css: [tables.css]
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - Start: index.md
  - Any outpatient clinic:
      - Tutorial: clinic/tutorial.md
      - The clinic file: clinic/file.md
      - Simulating: clinic/simulate.md
      - Learning from a log: clinic/learn.md
  - "mdcu: infusion units":
      - Tutorial: mdcu/tutorial.md
      - A real unit: mdcu/real-unit.md
      - Rosters: mdcu/rosters.md
      - Before and around the chair: mdcu/visits.md
      - Regimens and courses: mdcu/regimens.md
      - Booking one at a time: mdcu/diary.md
      - Templates and replay: mdcu/replay.md
      - Model: mdcu/model.md
      - Reference: mdcu/reference.md
  - "apptrules: appointment times":
      - Tutorial: apptrules/tutorial.md
      - Model: apptrules/model.md
      - Evolved rules: apptrules/evolution.md
      - In a whole clinic: apptrules/whole-clinic.md
      - Reference: apptrules/reference.md
  - "consultseq: who is next":
      - Tutorial: consultseq/tutorial.md
      - Model: consultseq/model.md
      - At any station: consultseq/any-station.md
      - Reference: consultseq/reference.md
  - "mopass: day templates":
      - Tutorial: mopass/tutorial.md
      - Model: mopass/model.md
      - Reference: mopass/reference.md
  - Shared:
      - Files and errors: files.md
      - Reports and workbooks: reports.md
      - Logs of past visits: logs.md
      - Simulation: simulation.md
      - Studies: studies.md
      - Architecture: architecture.md
      - Adding a method: adding-a-method.md
  - Lessons:
      - Symmetry and bounds: lessons/symmetry.md
      - Common random numbers: lessons/common-numbers.md
      - Units and overfitting: lessons/units.md
      - Pareto fronts: lessons/pareto.md
  - Evidence:
      - The papers: papers.md
      - Benchmarks: benchmarks.md
