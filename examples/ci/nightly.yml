# Copy this to .github/workflows/explore.yml. It expects what github.yml does.
name: explore

on:
  schedule:
    - cron: "17 2 * * *"

permissions:
  contents: read

jobs:
  explore:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v5
        with:
          submodules: true
      - name: Build covet
        run: covet/tools/quickstart --only nmt --no-plots --out covet/build/report
      - run: make
      - run: >
          covet/build/covet explore --config covet.ini --seed "$GITHUB_RUN_NUMBER"
          --duration 1800s --jobs 4 -- ./node can0
      - if: always()
        uses: actions/upload-artifact@v7
        with:
          name: covet-explore
          path: covet-report/
