# Deployments for your own Prefect server and work pool. Workers need lifetab installed, and the workspace
# at the same path. Register both with:
#
#   LIFETAB_WORK_POOL=my-pool LIFETAB_WORKSPACE=/srv/lifetab prefect deploy --all
name: lifetab

# The flows come with the installed package, so there is no code to fetch.
pull:
  - prefect.deployments.steps.set_working_directory:
      directory: "{{ $LIFETAB_WORKSPACE }}"

deployments:
  - name: inbox
    entrypoint: lifetab.flows.run_flow
    parameters:
      workspace: "{{ $LIFETAB_WORKSPACE }}"
      settle_seconds: 10
    schedules:
      - cron: "0 6 * * *"
        timezone: UTC
    # Ticks that come while a run is going wait, and the first of them then does the work of all.
    concurrency_limit: 1
    work_pool:
      name: "{{ $LIFETAB_WORK_POOL }}"

  - name: backfill
    entrypoint: lifetab.flows.backfill_flow
    parameters:
      workspace: "{{ $LIFETAB_WORKSPACE }}"
    work_pool:
      name: "{{ $LIFETAB_WORK_POOL }}"
