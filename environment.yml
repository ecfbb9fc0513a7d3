# conda env create --file environment.yml: the same pins as `make` installs.
# Its paths are relative to a checkout, so it does not serve `snakemake --use-conda`.
name: denoisebench
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - --requirement requirements.txt
      - --editable .
