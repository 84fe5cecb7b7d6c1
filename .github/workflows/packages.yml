# Builds and tests the program and both packages on the three systems. It has not run on GitHub.
name: packages

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

env:
  CMAKE_BUILD_PARALLEL_LEVEL: 3

jobs:
  # The R tarball, which carries the headers that it needs.
  sources:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - run: scripts/package r
      - uses: actions/upload-artifact@v4
        with:
          name: r-source
          path: build-package/gpufit.fisheries_*.tar.gz

  program-and-python:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, ubuntu-24.04-arm, macos-14, windows-2022]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    env:
      CMAKE_GENERATOR: Ninja
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - if: runner.os == 'Linux'
        run: scripts/install-packages build test package && sudo apt-get install --yes ninja-build
      - if: runner.os == 'macOS'
        run: >
          brew install ninja boost cli11 eigen fast_float fmt nlohmann-json tomlplusplus xsimd xxhash
          googletest pugixml
      - if: runner.os == 'Windows'
        id: msys
        uses: msys2/setup-msys2@v2
        with:
          msystem: UCRT64
          pacboy: >-
            gcc:p ninja:p boost:p cli11:p eigen3:p expat:p fmt:p nlohmann-json:p tomlplusplus:p xsimd:p
            xxhash:p zlib:p gtest:p pugixml:p
      - if: runner.os == 'Windows'
        env:
          MSYS_ROOT: ${{ steps.msys.outputs.msys2-location }}
        run: |
          printf '%s\n' "$MSYS_ROOT/ucrt64/bin" >>"$GITHUB_PATH"
          printf '%s\n' "CMAKE_PREFIX_PATH=$MSYS_ROOT/ucrt64" CXX=g++ >>"$GITHUB_ENV"
      - name: The program
        run: |
          cmake -S . -B build
          cmake --build build --target gpufit gpufish_tests
          build/tests/gpufish_tests --gtest_brief=1
          cd build && cpack
      - name: The wheel
        run: |
          python -m pip wheel --no-deps --wheel-dir build .
          python -m pip install pytest build/*.whl
          python -m pytest tests/python
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.os }}
          path: |
            build/gpufit-fisheries*.*
            build/*.whl

  r:
    needs: sources
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, macos-14, windows-2022]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    env:
      _R_CHECK_FORCE_SUGGESTS_: "false"
      _R_CHECK_CRAN_INCOMING_REMOTE_: "false"
    steps:
      - uses: r-lib/actions/setup-r@v2
        with:
          use-public-rspm: true
      - uses: actions/download-artifact@v4
        with:
          name: r-source
      - if: runner.os == 'Linux'
        run: sudo apt-get install --yes libexpat1-dev qpdf
      - run: |
          Rscript -e 'install.packages("jsonlite")'
          R CMD check --as-cran --no-manual gpufit.fisheries_*.tar.gz
          mkdir library
          R CMD INSTALL --build --library=library gpufit.fisheries_*.tar.gz
      - uses: actions/upload-artifact@v4
        with:
          name: r-${{ matrix.os }}
          path: gpufit.fisheries_*
