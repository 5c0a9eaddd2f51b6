# Runs the tests, the linters and the import contracts.
name: CI

on:
  push:
    branches: ["**"]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  test:
    runs-on: ubuntu-24.04
    # The tests compare with Debian 12's builds of the official CGNS tools.
    container: debian:12
    timeout-minutes: 30
    steps:
      - name: Install Python and git
        run: |
          apt-get update
          apt-get install -y --no-install-recommends ca-certificates git python3-venv
      - uses: actions/checkout@v6
      - run: .ci/run
