# Builds the wheels, the command and the site. For a tag such as v0.2.0, it puts them in a draft release.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

env:
  # The site's build uses unstable flags, which any later Rust may change.
  RUSTUP_TOOLCHAIN: 1.96.0

jobs:
  site:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --target wasm32-unknown-unknown --component rust-src
      - run: cargo xtask build
      - run: tar --create --gzip --file tiercast-site.tar.gz --directory dist . && cp dist/tiercast.html .
      - uses: actions/upload-artifact@v4
        with:
          name: site
          path: |
            tiercast-site.tar.gz
            tiercast.html

  platform:
    needs: site
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: ubuntu-22.04, target: x86_64-unknown-linux-gnu }
          - { runner: ubuntu-22.04-arm, target: aarch64-unknown-linux-gnu }
          - { runner: macos-15, target: aarch64-apple-darwin }
          - { runner: macos-15-intel, target: x86_64-apple-darwin }
          - { runner: windows-latest, target: x86_64-pc-windows-msvc, ending: .exe }
    runs-on: ${{ matrix.runner }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - uses: actions/download-artifact@v4
        with:
          name: site
          path: site
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - name: Build the command
        run: |
          cargo build --release --locked --package tiercast-cli
          mkdir out
          tar --create --gzip --file out/tiercast-${{ matrix.target }}.tar.gz LICENSE-APACHE LICENSE-MIT \
            --directory target/release tiercast${{ matrix.ending }}
      - run: cp site/tiercast.html crates/python/python/tiercast/
      - name: Build the wheel
        uses: PyO3/maturin-action@v1
        with:
          target: ${{ matrix.target }}
          rust-toolchain: ${{ env.RUSTUP_TOOLCHAIN }}
          manylinux: "2_28"
          args: --release --manifest-path crates/python/Cargo.toml --out wheels
      - name: Install the wheel, and compare it with the command
        env:
          TIERCAST_BIN: ${{ github.workspace }}/target/release/tiercast${{ matrix.ending }}
        run: |
          cp wheels/*.whl out/
          pip install wheels/*.whl pandas polars psutil pytest
          python -c "import tiercast; tiercast.show('web/examples/prisoners.csv')"
          pytest crates/python/tests/test_commands.py crates/python/tests/test_frames.py
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.target }}
          path: out

  draft:
    if: github.ref_type == 'tag'
    needs: platform
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: out
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" out/* --repo "$GITHUB_REPOSITORY" --draft --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
