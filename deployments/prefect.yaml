# Deployments for a Prefect server that you already run, on a process work pool.
# README.md in this folder has the commands. `prudens serve` needs none of this.
name: prudens

# Prudens is installed beside the worker, so there is no code to fetch.
pull:
  - prefect.deployments.steps.set_working_directory:
      directory: "{{ $PRUDENS_PROJECT }}"

definitions:
  common: &common
    work_pool:
      name: prudens
    parameters:
      project: "{{ $PRUDENS_PROJECT }}"

deployments:
  - <<: *common
    name: monthly
    entrypoint: prudens.flows.monthly.monthly_run
    schedules:
      # Keep these equal to [schedule] in prudens.toml, which says what month a run is for.
      - cron: "0 6 10 * *"
        timezone: UTC

  - <<: *common
    name: run
    entrypoint: prudens.flows.run.supervisory_run

  - <<: *common
    name: backfill
    entrypoint: prudens.flows.backfill.backfill

  - <<: *common
    name: ingest
    entrypoint: prudens.flows.ingest.ingest_files
