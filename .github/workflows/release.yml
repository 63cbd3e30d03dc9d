# Builds the tarball of a release, with MSVC's binary for Windows, and tries it on each platform. It publishes nothing.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  prebuild:
    strategy:
      matrix:
        include:
          # windows-latest has Visual Studio 2026, which needs a newer node-gyp than the one in Node 22.
          - { os: windows-2022, platform: win32-x64 }
          - { os: macos-15, platform: darwin-arm64 }
          - { os: macos-15-intel, platform: darwin-x64 }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with:
          node-version: 22
      - run: npm run build:prebuilds -- ${{ matrix.platform }}
        shell: bash
      - uses: actions/upload-artifact@v7
        with:
          name: prebuild-${{ matrix.platform }}
          path: prebuilds
          if-no-files-found: error

  pack:
    needs: prebuild
    runs-on: ubuntu-24.04
    # A newer system could raise the glibc floor of the Linux binaries.
    container: node:20-bookworm
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v7
      - uses: actions/download-artifact@v8
        with:
          pattern: prebuild-*
          merge-multiple: true
          path: prebuilds
      - run: apt-get update && apt-get install --yes --no-install-recommends g++-aarch64-linux-gnu
      - run: npm pack
      - name: Check that all five binaries are in it
        run: test "$(tar tzf vk-optical-flow-*.tgz | grep -c '\.node$')" = 5
      - name: Check the glibc floor
        run: npx vitest run test/package/tarball.test.ts -t 'the Linux binary'
      - uses: actions/upload-artifact@v7
        with:
          name: tarball
          path: vk-optical-flow-*.tgz
          if-no-files-found: error

  try:
    needs: pack
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, ubuntu-24.04-arm, macos-15, macos-15-intel, windows-2025]
        node: [20, 22, 24]
    runs-on: ${{ matrix.os }}
    # The oldest Ubuntu that the Linux binaries are meant for.
    container: ${{ startsWith(matrix.os, 'ubuntu') && 'ubuntu:22.04' || '' }}
    timeout-minutes: 10
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/setup-node@v7
        with:
          node-version: ${{ matrix.node }}
      - uses: actions/download-artifact@v8
        with:
          name: tarball
      - run: npm install --ignore-scripts ./vk-optical-flow-*.tgz
      - run: npx --no vk-optical-flow selftest --backend cpu
