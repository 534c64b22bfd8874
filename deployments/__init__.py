"""Where and when flows run: Prefect servers, schedules, triggers and worker pools."""

from deployments.server import prefect_server

__all__ = ["prefect_server"]
