name: GPU report
description: Tell us how the package does on your GPU, whether it works or not
title: "GPU report: "
body:
  - type: markdown
    attributes:
      value: |
        The GPU code was written without the hardware, so a report that everything passed is as welcome as a failure.
        The reports name your GPU, driver, processor and operating system. They hold none of your files.
  - type: textarea
    id: selftest
    attributes:
      label: Self-test report
      description: |
        Run `npx vk-optical-flow selftest --backend gpu --json > selftest.json`, and attach or paste the file.
        It is written even if the driver hangs or crashes, so let the command finish.
    validations:
      required: true
  - type: textarea
    id: bench
    attributes:
      label: Benchmark
      description: |
        If the self-test passed, paste the output of `npx vk-optical-flow bench --backend gpu`.
        It times both copy queues, and tells us which should be the default.
      render: text
  - type: textarea
    id: problem
    attributes:
      label: What went wrong, if anything
      description: Give the command or the code, what you expected, and what happened. Say if you run in a container or a virtual machine.
