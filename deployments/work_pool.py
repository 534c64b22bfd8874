"""The step with which prefect.yaml learns a plant's name and schedule."""

from prefect import get_client

from data_contracts.settings.folder import plant_folder, short_name
from data_contracts.settings.plant_toml import read_toml, settings_from
from deployments.definitions import refuse_namesake


def describe(folder: str) -> dict[str, str]:
    plant = plant_folder(folder)
    schedule = settings_from(read_toml(plant)).schedule
    with get_client(sync_client=True) as client:
        refuse_namesake(client, plant)
    named = {"folder": str(plant), "name": short_name(plant)}
    return named | {"cron": schedule.cron, "timezone": schedule.zone.key}
