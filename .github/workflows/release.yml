name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  installer:
    strategy:
      fail-fast: false
      matrix:
        include:
          # The .deb runs on systems at least as new as the one that built it.
          - { os: ubuntu-latest, container: "rust:1-bookworm" }
          - { os: macos-latest }
          - { os: windows-latest }
    runs-on: ${{ matrix.os }}
    container: ${{ matrix.container }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable && rustup default stable
      - run: scripts/package
      - run: |
          mkdir dist
          built=target/release
          [[ $RUNNER_OS != macOS ]] || built=target/universal-apple-darwin/release
          find "$built/bundle" -maxdepth 2 \( -name '*.deb' -o -name '*.dmg' -o -name '*.exe' \) -exec cp {} dist \;
          case $RUNNER_OS in
            macOS) cp "$built/endcap-cli" dist/endcap-cli-macos ;;
            Windows) cp "$built/endcap-cli.exe" dist ;;
          esac
      - uses: actions/upload-artifact@v4
        with: { name: "${{ matrix.os }}", path: dist, if-no-files-found: error }

  draft:
    if: github.ref_type == 'tag'
    needs: installer
    runs-on: ubuntu-latest
    permissions:
      contents: write
    env:
      GH_TOKEN: ${{ github.token }}
      GH_REPO: ${{ github.repository }}
    steps:
      - uses: actions/download-artifact@v4
        with: { path: dist, merge-multiple: true }
      - run: gh release create "$GITHUB_REF_NAME" dist/* --draft --verify-tag --generate-notes
