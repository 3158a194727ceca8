# conda env create -f environment.yml
# Conda supplies Python. The packages come from pyproject.toml, so there is one list of them.
name: raggededge
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.14
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable .[book]
