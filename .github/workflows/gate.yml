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
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
          persist-credentials: false
      - uses: actions/setup-python@v5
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
      - uses: actions/cache/restore@v4
        with:
          path: .cache/poverka
          key: poverka-${{ github.run_id }}
          restore-keys: poverka-
      - run: poverka build
      - uses: actions/upload-artifact@v4
        with:
          name: site-preview
          path: site
          retention-days: 14
