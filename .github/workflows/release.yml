# Builds every package for a tag, and keeps them as one artifact of the run. It publishes nothing.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    name: ${{ matrix.packages }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        include:
          - packages: linux wheel
            runner: ubuntu-24.04
          - packages: linux-arm64
            runner: ubuntu-24.04-arm
          - packages: windows wheel
            runner: windows-2025
          - packages: macos wheel
            runner: macos-15
            targets: x86_64-apple-darwin
          - packages: npm web godot
            runner: ubuntu-24.04
            targets: wasm32-unknown-unknown,x86_64-pc-windows-gnu,aarch64-unknown-linux-gnu
    defaults:
      run:
        shell: bash
    env:
      RUSTUP_TOOLCHAIN: "1.95"
      TARGETS: ${{ matrix.targets }}
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - name: Install Rust
        run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --no-self-update ${TARGETS:+--target "$TARGETS"}
      - name: Build
        run: python packaging/build ${{ matrix.packages }}
      - uses: actions/upload-artifact@v4
        with:
          name: part-${{ strategy.job-index }}
          path: |
            dist
            !dist/SHA256SUMS
          if-no-files-found: error
          retention-days: 1

  gather:
    needs: build
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/download-artifact@v4
        with:
          pattern: part-*
          merge-multiple: true
          path: dist
      - name: List the checksums
        run: |
          (cd dist && find . -type f -printf '%P\0' | LC_ALL=C sort -z | xargs -0 sha256sum) >SHA256SUMS
          mv SHA256SUMS dist
      - uses: actions/upload-artifact@v4
        with:
          name: pixferry-packages
          path: dist
