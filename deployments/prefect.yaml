# The monthly and shock flows on a Prefect work pool, in place of `mpdr serve`.
#
#   prefect work-pool create mpdr --type process
#   MPDR_PLANT=/srv/plant prefect deploy --all --prefect-file deployments/prefect.yaml
#   prefect worker start --pool mpdr
#
# The worker needs mpdr-planner installed, and the plant's folder at that path. Match the cron and
# time zone to [schedule] in plant.toml.
name: mpdr
pull:
  - prefect.deployments.steps.set_working_directory:
      directory: "{{ $MPDR_PLANT }}/inbox"

definitions:
  pool: &pool
    name: mpdr
    job_variables:
      env:
        DO_NOT_TRACK: "1"
        PYTHONSAFEPATH: "1"

deployments:
  - name: pool
    entrypoint: flows.monthly.monthly_replan
    work_pool: *pool
    parameters:
      folder: "{{ $MPDR_PLANT }}"
      scheduled: true
    schedules:
      - cron: "0 6 3 * *"
        timezone: UTC
  - name: pool
    entrypoint: flows.shock.shock_replan
    work_pool: *pool
    parameters:
      folder: "{{ $MPDR_PLANT }}"
