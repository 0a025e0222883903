name: Gate
on: pull_request
permissions:
  contents: read
jobs:
  gate:
    runs-on: ubuntu-latest
    env:
      BASE: origin/${{ github.base_ref }}
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - name: Install this checkout, which is the tool and a lab at once
        run: |
          python -m pip install --constraint requirements.lock .
      - name: Judge the change
        run: poverka check --base "$BASE" --format github
      - name: Write the reviewer's summary
        if: ${{ !cancelled() }}
        run: poverka check --base "$BASE" --format markdown >> "$GITHUB_STEP_SUMMARY"
      - run: poverka build --base "$BASE" --out preview
      - uses: actions/upload-artifact@v7
        with:
          name: preview
          path: preview
          retention-days: 3
