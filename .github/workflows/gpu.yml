# The conformance suite on real hardware. docs/gpu-runners.md says how to set the runner up.
name: GPU

# Never on pull requests: they would run a stranger's code on your machine.
on:
  workflow_dispatch:
  push:
    branches: [main]

permissions:
  contents: read

concurrency: gpu

jobs:
  conformance:
    # Without a runner, a job for each push would wait in the queue for a day.
    if: github.event_name == 'workflow_dispatch' || vars.GPU_RUNNER == 'true'
    runs-on: [self-hosted, gpu]
    timeout-minutes: 30
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with:
          node-version: 22
      - run: npm run test:gpu
      - name: Write the reports
        if: ${{ !cancelled() }}
        run: |
          node dist/cli/main.js devices --json > devices.json
          node dist/cli/main.js selftest --backend gpu --json > selftest.json
      - uses: actions/upload-artifact@v7
        if: ${{ !cancelled() }}
        with:
          name: selftest-report
          path: |
            devices.json
            selftest.json
