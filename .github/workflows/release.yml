# Builds the tarball of a release, with MSVC's binary for Windows, and tries it on both systems. It publishes nothing.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  windows:
    runs-on: windows-2022
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: npm run build:prebuilds -- win32-x64
        shell: bash
      - uses: actions/upload-artifact@v4
        with:
          name: prebuild-win32-x64
          path: prebuilds
          if-no-files-found: error

  pack:
    needs: windows
    runs-on: ubuntu-latest
    # A newer system could raise the binary's glibc floor.
    container: node:20-bookworm
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          name: prebuild-win32-x64
          path: prebuilds
      - run: npm pack
      - name: Check that both binaries are in it
        run: test "$(tar tzf vk-optical-flow-*.tgz | grep -c '\.node$')" = 2
      - name: Check the glibc floor
        run: npx vitest run test/package/tarball.test.ts -t 'the Linux binary'
      - uses: actions/upload-artifact@v4
        with:
          name: tarball
          path: vk-optical-flow-*.tgz
          if-no-files-found: error

  try:
    needs: pack
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-22.04, windows-latest]
        node: [20, 22, 24]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 10
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/setup-node@v4
        with:
          node-version: ${{ matrix.node }}
      - uses: actions/download-artifact@v4
        with:
          name: tarball
      - run: npm install --ignore-scripts ./vk-optical-flow-*.tgz
      - run: npx --no vk-optical-flow selftest --backend cpu
