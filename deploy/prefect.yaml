# For a site that runs Prefect workers, in place of `shmflow serve`. With SHMFLOW_BRIDGE,
# SHMFLOW_STORE and SHMFLOW_REPORTS set: prefect deploy --all --prefect-file deploy/prefect.yaml
# The pool `shmflow` needs one process worker, with shmflow and the secrets in its environment.
name: shmflow
pull:
  - prefect.deployments.steps.set_working_directory: {directory: .}

definitions:
  site: &site
    bridge: "{{ $SHMFLOW_BRIDGE }}"
    store: "{{ $SHMFLOW_STORE }}"
  # A run does all that is owed, so one that finds another under way has nothing to add.
  alone: &alone {limit: 1, collision_strategy: CANCEL_NEW}

deployments:
  - name: monitor
    entrypoint: shmflow.flows.monitor.monitor
    parameters: *site
    schedules: [{cron: "1-59/10 * * * *", timezone: UTC}]
    concurrency_limit: *alone
    work_pool: {name: shmflow}
  - name: watch
    entrypoint: shmflow.flows.watch.watch
    parameters: *site
    schedules: [{cron: "* * * * *", timezone: UTC}]
    concurrency_limit: *alone
    work_pool: {name: shmflow}
  - name: reprocess
    entrypoint: shmflow.flows.reprocess.reprocess
    parameters:
      <<: *site
      reports: "{{ $SHMFLOW_REPORTS }}"
    schedules: [{cron: "15 2 * * *", timezone: UTC}]
    concurrency_limit: {limit: 1, collision_strategy: ENQUEUE}
    work_pool: {name: shmflow}
