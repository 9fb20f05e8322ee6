name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        bun: ["1.4.5", "1.5.0"]
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
          fetch-depth: 0 # Some tests run an earlier release of the kit
      - uses: oven-sh/setup-bun@v2
        with:
          bun-version: ${{ matrix.bun }}
      - run: .ci/packages
      - run: bun run check
      - run: bun run test

  portable:
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
        bun: ["1.4.5", "1.5.0"]
    defaults:
      run:
        shell: bash # On Windows, this puts Git's `unzip` on the PATH
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: oven-sh/setup-bun@v2
        with:
          bun-version: ${{ matrix.bun }}
      - run: bun run test:portable
        if: runner.os == 'macOS'
      # This runs test/windows, and the portable tests too.
      - run: bun run test:windows
        if: runner.os == 'Windows'
