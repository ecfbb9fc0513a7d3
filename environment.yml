# conda env create --file environment.yml: the same pins as `make` installs.
name: denoisebench
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - --requirement requirements.txt
      - --editable .
