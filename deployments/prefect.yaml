# The monthly and shock flows on a Prefect work pool, in place of `mpdr serve`.
#
#   prefect work-pool create mpdr --type process
#   MPDR_PLANT=/srv/plant prefect deploy --all --prefect-file deployments/prefect.yaml
#   prefect worker start --pool mpdr
#
# The worker needs mpdr-planner installed, and the plant's folder at that path. Deploy each plant
# in turn, and again after changing its [schedule]. Its deployments are named for its folder.
name: mpdr
build:
  - deployments.work_pool.describe:
      id: plant
      folder: "{{ $MPDR_PLANT }}"

# Python imports from a run's working directory first. With no pull step, that is a new, empty one.
pull: []

definitions:
  pool: &pool
    name: mpdr
    job_variables:
      env:
        DO_NOT_TRACK: "1"
        PYTHONSAFEPATH: "1"

deployments:
  - name: "{{ plant.name }}"
    entrypoint: flows.monthly.monthly_replan
    work_pool: *pool
    parameters:
      folder: "{{ plant.folder }}"
      scheduled: true
    schedules:
      - cron: "{{ plant.cron }}"
        timezone: "{{ plant.timezone }}"
  - name: "{{ plant.name }}"
    entrypoint: flows.shock.shock_replan
    work_pool: *pool
    parameters:
      folder: "{{ plant.folder }}"
