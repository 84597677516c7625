name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-latest
    # Debian has the Chromium and the Wine that the suites expect.
    container: node:20-bookworm
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: mamba-org/setup-micromamba@v2
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: .ci/run
        shell: bash -el {0}

  desktop:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
        node: [20, 24]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: ${{ matrix.node }}
      - run: npm ci
      - run: npm run demo
      - run: npm run pack
      - if: runner.os == 'macOS'
        run: npx vitest run --project node packages/fs packages/store/src packages/worktree packages/packwire/src/repository
        env:
          TEST_GIT: system
      - if: runner.os == 'Windows'
        run: npx vitest run --project slow test/windows
        env:
          TEST_GIT: system
