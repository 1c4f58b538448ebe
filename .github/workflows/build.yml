name: Test and package

on: [push, pull_request]

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  linux:
    # The oldest image, so that the programs run with an old glibc.
    runs-on: ubuntu-22.04
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable 
      - run: .ci/run
      - run: ./dev package linux
      - uses: actions/upload-artifact@v4
        with: { name: linux, path: target/dist }

  windows:
    runs-on: windows-latest
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable
      - run: ./dev test
      - run: ./dev package windows
      - uses: actions/upload-artifact@v4
        with: { name: windows, path: target/dist }

  macos:
    runs-on: macos-latest
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable
      - run: ./dev test
      - run: ./dev package macos
      - uses: actions/upload-artifact@v4
        with: { name: macos, path: target/dist }
