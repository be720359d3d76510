# Runs boardrig's scenarios on GitHub Actions. It belongs in .github/workflows/.
name: boardrig

on: [push, pull_request]

permissions:
  contents: read

jobs:
  emulator:
    runs-on: ubuntu-latest
    container: node:22-bookworm
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2] # Count on from here for more machines.
    steps:
      - uses: actions/checkout@v6
      - run: apt-get update && apt-get install --yes --no-install-recommends gcc libc6-dev libsimavr-dev gcc-avr avr-libc arduino-builder arduino-core-avr
      - run: npm ci
      - run: npx --no-install boardrig test --forbid-only --shard ${{ matrix.shard }}/${{ strategy.job-total }} --out shards/${{ matrix.shard }}
      - uses: actions/upload-artifact@v7
        if: ${{ !cancelled() }}
        with:
          name: shard-${{ matrix.shard }}
          path: shards
          overwrite: true

  report:
    needs: emulator
    if: ${{ !cancelled() }}
    runs-on: ubuntu-latest
    container: node:22-bookworm
    timeout-minutes: 10
    steps:
      - uses: actions/checkout@v6
      - run: npm ci
      - uses: actions/download-artifact@v8
        with:
          pattern: shard-*
          path: shards
          merge-multiple: true
      - run: npx --no-install boardrig report shards/* --out report
      - uses: actions/upload-artifact@v7
        if: ${{ !cancelled() }}
        with:
          name: report
          path: report
          overwrite: true

  # Needs a runner of your own with the label "boardrig" and the boards of boards.jsonc.
  # To switch it on, set the repository variable BOARDRIG_BOARDS to true.
  boards:
    needs: emulator
    if: ${{ vars.BOARDRIG_BOARDS == 'true' && github.event_name == 'push' }}
    runs-on: [self-hosted, linux, boardrig]
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
      - run: npm ci
      - run: npx --no-install boardrig test --forbid-only --on boards --out report
      - uses: actions/upload-artifact@v7
        if: ${{ !cancelled() }}
        with:
          name: boards-report
          path: report
          overwrite: true
