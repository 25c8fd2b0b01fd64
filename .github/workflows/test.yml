name: test

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    # Weekly, to meet new releases of the dependencies.
    - cron: "0 5 * * 1"

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

defaults:
  run:
    shell: bash

jobs:
  locked:
    name: every check, on the lock
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: astral-sh/setup-uv@v6
        with:
          python-version: "3.11"
      # The runner has Chromium, so the script installs no system package.
      - run: .ci/run

  systems:
    name: ${{ matrix.system }}, ${{ matrix.dependencies }} dependencies
    runs-on: ${{ matrix.system }}
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-latest, windows-latest, macos-latest]
        dependencies: [oldest, newest]
        include:
          - { dependencies: oldest, python: "3.11", resolution: lowest-direct }
          - { dependencies: newest, python: "3.13", resolution: highest }
    env:
      # Lifts the date in pyproject.toml that holds uv to the lock's releases.
      UV_EXCLUDE_NEWER: "2100-01-01T00:00:00Z"
      UV_NO_SYNC: "1"
    steps:
      - run: git config --global core.autocrlf false && git config --global core.longpaths true
      - uses: actions/checkout@v4
      - uses: astral-sh/setup-uv@v6
        with:
          python-version: ${{ matrix.python }}
      - name: Install
        # The resolution is for what Prudens needs. The test tools are the newest that fit.
        run: |
          uv venv
          uv pip compile pyproject.toml --extra dask --resolution ${{ matrix.resolution }} -o .venv/chosen.txt
          uv pip install --constraint .venv/chosen.txt --editable ".[test]" --group docs
      - run: uv run python -m tools.check tests slow
