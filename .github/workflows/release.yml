# Builds the installers, installs each and runs the smoke test on it. A tag also makes a draft release.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          # The installers need the glibc of the system that built them, so Linux builds in an old one.
          - { system: ubuntu-24.04, container: "debian:12" }
          - { system: windows-2022, container: "" }
          - { system: macos-15, container: "" }
    runs-on: ${{ matrix.system }}
    container: ${{ matrix.container }}
    timeout-minutes: 60
    steps:
      - name: Install Python and git in the container
        if: runner.os == 'Linux'
        run: |
          apt-get update
          apt-get install -y --no-install-recommends ca-certificates git python-is-python3 python3-venv
          git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        if: runner.os != 'Linux'
        with:
          python-version: "3.11"

      - name: Check that the tag names this version
        if: github.ref_type == 'tag'
        shell: bash
        run: grep -q "__version__ = \"${GITHUB_REF_NAME#v}\"" cgnsview/__init__.py

      - run: python packaging/build.py

      - name: Install, try and remove the .deb
        if: runner.os == 'Linux'
        run: |
          apt-get install -y ./dist/*.deb openbox xauth xdotool xvfb
          xvfb-run -a -s "-screen 0 1366x768x24" sh -c 'openbox & build/venv/bin/python packaging/smoke.py cgns-view'
          apt-get remove -y cgnsview
          test ! -e /opt/cgnsview

      - name: Give Windows a software OpenGL
        if: runner.os == 'Windows'
        uses: pyvista/setup-headless-display-action@v4

      - name: Install, try and remove the setup program
        if: runner.os == 'Windows'
        run: |
          Set-DisplayResolution -Width 1920 -Height 1080 -Force
          $place = "$env:LOCALAPPDATA\Programs\cgnsview"
          Start-Process -Wait (Get-Item dist\*-setup.exe).FullName /S
          build\venv\Scripts\python packaging\smoke.py "$env:LOCALAPPDATA\Microsoft\WindowsApps\cgns-view.cmd" --window "$place\cgnsview.exe"
          if ($LASTEXITCODE) { exit $LASTEXITCODE }
          Start-Process -Wait "$place\uninstall.exe" /S
          if (Test-Path $place) { throw "Uninstalling left $place behind" }
        shell: powershell

      - name: Install and try the disk image
        if: runner.os == 'macOS'
        run: |
          hdiutil attach dist/*.dmg -mountpoint build/image
          ditto build/image/cgnsview.app /Applications/cgnsview.app
          hdiutil detach build/image
          build/venv/bin/python packaging/smoke.py /Applications/cgnsview.app/Contents/MacOS/cgns-view

      - uses: actions/upload-artifact@v6
        if: always()
        with:
          name: smoke-${{ runner.os }}
          path: build/smoke
      - uses: actions/upload-artifact@v6
        with:
          name: installers-${{ runner.os }}
          path: dist
          compression-level: 0

  release:
    # A system whose build failed uploads no installer, and must not block the others.
    if: ${{ !cancelled() && github.ref_type == 'tag' }}
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          pattern: installers-*
          merge-multiple: true
          path: dist
      - run: gh release create "$GITHUB_REF_NAME" dist/* --draft --generate-notes --repo "$GITHUB_REPOSITORY"
        env:
          GH_TOKEN: ${{ github.token }}
