name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ci-${{ github.ref }}
  cancel-in-progress: true

jobs:
  linux:
    runs-on: ubuntu-24.04
    # The checks know the messages of this release's linters, and its cross-compilers.
    container: node:20-bookworm
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        script: [lint, test, "test:sanitize"]
    env:
      # Wine and git want a home folder that is the user's own.
      HOME: /root
    steps:
      - uses: actions/checkout@v7
      - run: npm install --global npm@11
      - run: npm run ${{ matrix.script }}

  arm64:
    runs-on: ubuntu-24.04-arm
    container: node:20-bookworm
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v7
      - run: npm test -- --project source

  demo:
    strategy:
      fail-fast: false
      matrix:
        # windows-latest has Visual Studio 2026, which needs a newer node-gyp than the one in Node 22.
        os: [ubuntu-24.04, ubuntu-24.04-arm, macos-15, macos-15-intel, windows-2022]
        node: [22, 24]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with:
          node-version: ${{ matrix.node }}
      - run: npm run demo
      - run: node dist/cli/main.js selftest --backend cpu
