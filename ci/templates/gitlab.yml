# Runs boardrig's scenarios on GitLab CI. It belongs in .gitlab-ci.yml.
boardrig-emulator:
  image: node:22-bookworm
  parallel: 2 # Raise it for more machines.
  timeout: 30 minutes
  script:
    - apt-get update && apt-get install --yes --no-install-recommends gcc libc6-dev libsimavr-dev gcc-avr avr-libc arduino-builder arduino-core-avr
    - npm ci
    - npx --no-install boardrig test --forbid-only --shard "${CI_NODE_INDEX:-1}/$CI_NODE_TOTAL" --out "shards/${CI_NODE_INDEX:-1}"
  artifacts:
    when: always
    expire_in: 1 week
    paths: [shards/]

boardrig-report:
  image: node:22-bookworm
  needs: [boardrig-emulator]
  when: always
  timeout: 10 minutes
  script:
    - npm ci
    - npx --no-install boardrig report shards/* --out report
  artifacts:
    when: always
    paths: [report/]
    reports:
      junit: report/junit.xml

# Needs a shell runner of your own with the tag "boardrig" and the boards of boards.jsonc.
# To switch it on, set the CI/CD variable BOARDRIG_BOARDS to true.
boardrig-boards:
  tags: [boardrig]
  needs:
    - job: boardrig-emulator
      artifacts: false
  rules:
    - if: $BOARDRIG_BOARDS == "true" && $CI_PIPELINE_SOURCE == "push"
  resource_group: boardrig-boards
  timeout: 1 hour
  script:
    - npm ci
    - npx --no-install boardrig test --forbid-only --on boards --out report
  artifacts:
    when: always
    paths: [report/]
    reports:
      junit: report/junit.xml
