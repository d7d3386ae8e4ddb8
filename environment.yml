# The same environment as `make install`: conda brings Python, pip the pinned versions.
name: horizonband
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - pip:
      - --constraint requirements.txt
      - --editable .[workflow,tensorflow,lightgbm,dev]
