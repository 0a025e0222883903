name: Publish
on:
  push:
    branches: [main]
  schedule:
    - cron: "17 2 * * *"  # daily, so that due dates stay true
  workflow_dispatch:
permissions:
  contents: read
concurrency:
  group: pages
jobs:
  build:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: python -m pip install --constraint requirements.lock .
      - uses: actions/cache@v5
        with:
          path: .cache/poverka
          key: poverka-${{ github.run_id }}
          restore-keys: poverka-
      - run: poverka build --keep-going || test -f site/index.html
      - uses: actions/upload-pages-artifact@v5
        with:
          path: site
  deploy:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5
