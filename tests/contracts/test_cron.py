"""Our reading of a schedule, held to the class with which Prefect's server runs it."""

import asyncio
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from prefect.server.schemas.schedules import CronSchedule

from data_contracts.settings.cron import last_time, next_time

SPELLINGS = [
    *("0 6 3 * *", "0 6 L * *", "0 6 1,l * *", "0 6 29 2 *", "0 6 1-7 * MON", "0 6 ? * fri-mon"),
    *("0 6 * * 1#1", "0 6 * * L5", "0 6 * * mon#2,5#5", "0 6 * * 7", "0 6 1 nov-feb *"),
    *("*/20 22-2 1 */3 *", "0 6 3-3 * *", "0 6 28-L * *"),
    # Later releases of croniter read these otherwise.
    *("0 6 1 12/3 *", "0 6 31/2 * *", "0 6 * * 6/2", "0 6 25-5/3 * *", "0 6 1-31 * */2"),
]
CLOCK_CHANGES = [
    ("Europe/Berlin", "2026-03-29T01:00Z"),
    ("Europe/Berlin", "2026-10-25T01:00Z"),
    ("America/New_York", "2026-03-08T07:00Z"),
    ("America/New_York", "2026-11-01T06:00Z"),
    ("America/Santiago", "2026-09-06T04:00Z"),
    ("Australia/Lord_Howe", "2026-04-04T15:00Z"),
]


def run_by_prefect(cron, zone, start, count):
    dates = asyncio.run(CronSchedule(cron=cron, timezone=zone).get_dates(count, start))
    return [date.timestamp() for date in dates]


@pytest.mark.parametrize("cron", SPELLINGS)
def test_every_spelling_fires_when_prefect_runs_it(cron):
    now, ours = datetime(2026, 1, 15, 12, tzinfo=ZoneInfo("Asia/Seoul")), []
    expected = run_by_prefect(cron, "Asia/Seoul", now, 15)
    for _ in expected:
        now = next_time(cron, now)
        ours.append(now.timestamp())
    assert ours == expected
    assert last_time(cron, now + timedelta(seconds=1)).timestamp() == expected[-1]


@pytest.mark.parametrize("cron", ["0 0 * * *", "45 1 * * *", "30 2 * * *", "0 6 * * *"])
@pytest.mark.parametrize(("zone", "change"), CLOCK_CHANGES)
def test_while_the_clocks_change_the_next_and_last_times_are_prefects(cron, zone, change):
    change = datetime.fromisoformat(change).astimezone(UTC)
    runs = run_by_prefect(cron, zone, change - timedelta(days=3), 6)
    for minutes in range(-185, 185, 10):
        now = (change + timedelta(minutes=minutes, seconds=1)).astimezone(ZoneInfo(zone))
        assert next_time(cron, now).timestamp() == min(t for t in runs if t > now.timestamp())
        assert last_time(cron, now).timestamp() == max(t for t in runs if t < now.timestamp())


@pytest.mark.parametrize("cron", ["0 6 15W * *", "0 6 * * 1-5#1", "0 6 30 2 *", "H 6 3 * *"])
def test_what_prefect_cannot_run_is_refused(cron):
    with pytest.raises(ValueError, match=r"Invalid cron|unsupported|failed to find"):
        run_by_prefect(cron, "UTC", datetime(2026, 1, 1, tzinfo=UTC), 1)
    with pytest.raises(ValueError, match="not a schedule that Prefect can run"):
        next_time(cron, datetime(2026, 1, 1, tzinfo=UTC))
