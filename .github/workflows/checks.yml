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

  wheels:
    runs-on: ${{ matrix.system }}
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-24.04, windows-2022, macos-15]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - run: python -m pip install "cibuildwheel>=3,<4"
      - name: Build wheels, and run the main job from each outside the checkout
        run: python -m cibuildwheel --output-dir wheels
        env:
          CIBW_BUILD: cp311-* cp312-* cp313-*
          CIBW_SKIP: "*musllinux*"
          CIBW_ARCHS: auto64
          # The runners have GCC or Clang, which users of these systems may lack.
          CIBW_TEST_ENVIRONMENT_WINDOWS: CC="python -m ziglang cc"
          CIBW_TEST_ENVIRONMENT_MACOS: CC="python -m ziglang cc"
          CIBW_TEST_COMMAND: >-
            lclsim doctor && lclsim init --example distorted_grid &&
            lclsim run distorted_grid.yaml --out results
      - uses: actions/upload-artifact@v4
        with:
          name: wheels-${{ matrix.system }}
          path: wheels/*.whl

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
