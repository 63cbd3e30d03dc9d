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
    runs-on: ubuntu-latest
    # The tests know the messages of this release's validation layer and linters.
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
      - uses: actions/checkout@v4
      - run: npm install --global npm@11
      - run: npm run ${{ matrix.script }}

  demo:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest]
        node: [22, 24]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: ${{ matrix.node }}
      - run: npm run demo
      - run: node dist/cli/main.js selftest --backend cpu
