name: Checks

on: [push, pull_request]

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-24.04
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.13"]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: bash .ci/run

  wheel:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: pipx run build --outdir "$RUNNER_TEMP/dist"
      - name: Install the wheel and run it outside the checkout
        working-directory: ${{ runner.temp }}
        run: |
          python -m venv venv
          venv/bin/pip install dist/*.whl
          venv/bin/lclsim init --example distorted_grid
          venv/bin/lclsim run distorted_grid.yaml --out results

  other-tools:
    name: With OpenModelica and PyFMI
    runs-on: ubuntu-24.04
    defaults:
      run:
        shell: bash -el {0}
    steps:
      - uses: actions/checkout@v4
      - uses: OpenModelica/setup-openmodelica@v1
        with:
          version: stable
          packages: omc
          libraries: Modelica 4.0.0
      - uses: conda-incubator/setup-miniconda@v3
        with:
          miniforge-version: latest
          python-version: "3.11"
      - run: conda install --yes --channel conda-forge pyfmi
      - run: python -m pip install --editable ".[dev,cross]"
      - name: Fail here rather than skip their tests
        run: |
          omc --version
          python -c "import pyfmi"
      - run: python -m pytest -n auto
