# Add a daily pipeline schedule for the default branch, so that due dates stay true.
# The site shows owners' and verifiers' names: turn on Pages access control.
default:
  image: python:3.11
variables:
  GIT_DEPTH: "0"
  POVERKA_LANG: ru

gate:
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
  cache:
    key: poverka
    paths: [.cache/poverka]
    policy: pull
  script:
    - git fetch origin "+refs/heads/$CI_MERGE_REQUEST_TARGET_BRANCH_NAME:refs/poverka/base"
    # The gate runs the poverka that the base pins.
    - base="$(mktemp -d)"
    - git archive refs/poverka/base | tar -x -C "$base"
    - (cd "$base" && python -m pip install -r requirements.txt)
    - poverka check --base refs/poverka/base --format markdown > "$base/summary.md" || true
    - poverka check --base refs/poverka/base || status=$?
    - cp "$base/summary.md" summary.md
    - test "${status:-0}" = 0
    - poverka build
  artifacts:
    when: always
    expose_as: Summary and preview
    paths: [summary.md, site/]
    expire_in: 14 days

pages:
  rules:
    - if: $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
  cache:
    key: poverka
    paths: [.cache/poverka]
  script:
    - python -m pip install -r requirements.txt
    - poverka build --out public
  artifacts:
    paths: [public]
