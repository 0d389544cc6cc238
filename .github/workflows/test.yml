name: Test

on:
  push:
  pull_request:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  linux:
    runs-on: ubuntu-latest
    container: rust:1-bookworm
    steps:
      - uses: actions/checkout@v4
      - run: .ci/run

  other-systems:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable && rustup default stable
      - run: npm ci --no-audit --no-fund
        working-directory: tests/js
      # The tests that drive the window report themselves as skipped here, since they need WebKitGTK.
      # Windows has no SIGTERM.
      - run: scripts/test ${{ runner.os == 'Windows' && '--skip sigterm' || '' }}
      - name: The screens are inside the program
        run: grep -aqF '<title>Endcap</title>' "target/debug/endcap$([[ $RUNNER_OS != Windows ]] || echo .exe)"
