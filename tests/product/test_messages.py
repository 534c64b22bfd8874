import json
from dataclasses import replace
from datetime import date
from uuid import uuid4

import pytest

from data_contracts import InputRefused
from mpdr_core.months import label, month_of
from mpdr_core.solve import planner
from tests.support.listeners import SECRET, mail_server, webhook
from tests.support.plants import (
    SALES,
    edit,
    occasion,
    plan,
    replan,
    rows,
    shock,
    small_plant,
    store,
    value,
    write_sales,
)
from tests.support.processes import eventually, free_port


def tell(plant, *urls, more=""):
    with (plant / "plant.toml").open("a") as file:
        file.write(f"[notify]\nurls = {json.dumps(urls)}\n{more}")


@pytest.fixture
def hook(plant):
    with webhook() as listener:
        tell(plant, listener.url)
        yield listener


def test_a_plan_is_mailed_with_its_files_and_no_address_is_kept_anywhere(mpdr, server, plant):
    edit(plant / "plant.toml", "Small works", "<b>공장</b>")
    dead = f"json://127.0.0.1:{free_port()}/{SECRET}"
    with mail_server() as mail:
        tell(plant, mail.url, dead, f"nonsense://{SECRET}")
        first = mpdr("run", "-C", plant)
        saved = {n: (plant / "reports" / n).read_bytes() for n in ("run-1.xlsx", "run-1.html")}
        second = mpdr("run", "-C", plant, "--force")
    assert [message["Subject"] for message in mail.received] == [
        f"<b>공장</b>: run {n}, as of 2024-06" for n in (1, 2)
    ]
    message = mail.received[0]
    assert first.out.splitlines()[2] in message.get_body(["plain"]).get_content()
    assert "The records end at 2024-06" in message.get_body(["plain"]).get_content()
    files = {
        part.get_filename(): part.get_payload(decode=True) for part in message.iter_attachments()
    }
    assert files == saved

    assert "not sent to address 2 of notify.urls (JSON)" in first.err
    assert "address 3 of notify.urls: Apprise does not understand it" in second.out
    flow_run = value(plant, "SELECT flow_run_id FROM runs WHERE run_id = 1")
    logs = {"logs": {"flow_run_id": {"any_": [flow_run]}}}
    assert eventually(lambda: "was not sent" in str(server.post("/logs/filter", logs)), 30)
    kept = [server.post("/logs/filter", logs), server.of_run("artifacts", flow_run), first, second]
    kept += [server.get(f"/flow_runs/{flow_run}"), rows(plant, "FROM store.runs, store.checks")]
    kept += [p.read_bytes() for p in plant.rglob("*") if p.is_file() and p.name != "plant.toml"]
    assert SECRET not in str(kept)


def test_a_proposal_asks_for_its_verdict_and_a_lost_message_is_made_up_for(mpdr, plant, hook):
    held = "run", "-C", plant, "--set", "approval.when=always"
    mpdr(*held, "--dry-run")
    hook.status = 500
    assert "was not sent" in mpdr(*held).err
    hook.status = 200
    for _ in range(2):
        mpdr(*held)
    mpdr("approve", 1, "-C", plant)
    assert hook.titles == [
        f"Small works: run 1, as of 2024-06{s}" for s in (" needs your approval", "")
    ]
    assert "mpdr approve 1" in hook.received[0]["message"]
    assert "It was approved by" in hook.received[1]["message"]


def test_the_next_plan_tells_once_of_a_message_that_was_given_up(mpdr, plant):
    with webhook() as slow, webhook() as other:
        tell(plant, f"{slow.url}?rto=0.5", other.url)
        slow.seconds_to_answer = 1
        for _ in range(4):
            mpdr("run", "-C", plant)
        slow.seconds_to_answer = 0
        for _ in range(2):
            mpdr("run", "-C", plant, "--force")
    assert [title.split()[3] for title in slow.titles] == ["1,", "1,", "1,", "2,", "3,"]
    assert ["is not sent again" in each["message"] for each in other.received] == [0, 1, 0]


def test_a_run_with_nothing_new_leaves_a_shock_waiting_and_sends_what_was_lost(mpdr, plant, hook):
    edit(
        plant / "plant.toml",
        "[notify]",
        '[approval]\nwhen = "large"\nheadcount_change = 0.3\n'
        '[notify]\non = ["proposed", "refused"]',
    )
    replan(plant)
    shock(plant, "+1", 1)
    hook.status = 500
    mpdr(
        "shock",
        "--change=-5%",
        "--months",
        1,
        "--item",
        "Z",
        "--reason",
        "slip",
        "-C",
        plant,
        status=3,
    )
    mpdr("shock", "--change=-60%", "--months", 9, "--reason", "strike", "-C", plant)
    hook.status = 200
    assert "still waiting for its verdict" in mpdr("run", "-C", plant).err
    mpdr("run", "-C", plant, "--force")
    assert [title.split(": ")[1] for title in hook.titles] == [
        'the shock "slip" was refused',
        "run 4, as of 2024-06 needs your approval",
        "run 5, as of 2024-06",
    ]
    assert "(strike) is not carried over" in hook.received[2]["message"]


def test_a_plan_whose_process_ended_before_its_report_is_announced_next_time(mpdr, plant, hook):
    store(plant, plan(plant), replace(occasion(), flow_run_id=str(uuid4())))
    for _ in range(2):
        mpdr("run", "-C", plant)
    assert hook.titles == ["Small works: run 1, as of 2024-06"]
    assert (plant / "reports/run-1.xlsx").exists()


def test_each_cause_is_announced_once_until_a_run_succeeds(mpdr, plant, hook, monkeypatch):
    def refused_twice():
        write_sales(plant / "inbox/sales.csv", SALES | {"C": [1]})
        for _ in range(2):
            mpdr("run", "-C", plant, status=3)
        write_sales(plant / "inbox/sales.csv", SALES)

    refused_twice()
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):  # noqa: PT012
        patch.setattr(planner, "optimise", lambda *_: 1 / 0)
        mpdr("run", "-C", plant)
    mpdr("run", "-C", plant, "--set", "notify.on=[]")
    refused_twice()
    assert [title.split("run ")[1] for title in hook.titles] == [
        "was refused",
        "failed",
        "was refused",
    ]
    assert 'item "C" is not in the item list' in hook.received[0]["message"]
    assert "Mend this, and then run `mpdr run -C" in hook.received[0]["message"]


def test_late_files_are_asked_for_once(server, plant, hook):
    from flows import monthly_replan

    for _ in range(2):
        with pytest.raises(InputRefused):
            monthly_replan(plant, scheduled=True)
    (message,) = hook.received
    assert f"sales and headcount of {label(month_of(date.today()) - 1)}" in message["message"]
    assert f"Put the exports in {plant / 'inbox'}" in message["message"]


def test_a_broken_settings_file_is_announced_too(mpdr, plant, hook):
    edit(plant / "plant.toml", "wage = 3000", "wage = 3,000")
    mpdr("run", "-C", plant, status=3)
    assert "line 4: wage = 3,000" in hook.received[0]["message"]


def test_a_mail_server_that_refuses_the_files_still_gets_the_text(command, plant):
    replan(plant, None, ["approval.when=always"])
    with mail_server(data_size_limit=100_000) as mail:
        tell(plant, mail.url)
        command("approve", 1, "-C", plant)
    assert [list(message.iter_attachments()) for message in mail.received] == [[]]


def test_the_trial_reaches_addresses_in_the_environment(command, plant, monkeypatch):
    command("notify", "--test", "-C", plant, status=2)
    tell(plant, more='urls_env = "PLANT_URLS"\non = ["failed"]\n')
    assert "is not set" in command("notify", "--test", "-C", plant, status=1).err
    with webhook() as one, webhook() as two:
        monkeypatch.setenv("PLANT_URLS", f"{one.url} {two.url}")
        for _ in range(2):
            command("notify", "--test", "-C", plant)
    assert (len(one.received), len(two.received)) == (2, 2)


@pytest.mark.parametrize(
    "slip",
    [
        "[notify]\nurls = [json://h/{0}]",
        '[notify]\nurls = ["json://h/{0}"',
        '[notify]\nurls = [\n"h/{0}" "x"\n]',
        '[notify]\nurl = "json://h/{0}"',
        '[notify]\nurls = [["h/{0}"]]',
        '[notify]\nurls = {{ a = "h/{0}" }}',
        '[notify]\non = "json://h/{0}"',
        '[notify]\n"json://h/{0}" = 1',
        '[[notify]]\nurls = ["json://u:it\'s {0}@h"]',
        '[notfy]\nurls = "json://h/{0}',
    ],
)
def test_a_mistyped_address_is_not_quoted(command, tmp_path, slip):
    plant = small_plant(tmp_path / "plant", settings=slip.format(SECRET))
    said = command("check", "-C", plant, status=3).err
    assert "plant.toml" in said
    assert SECRET not in said


@pytest.mark.parametrize(
    "given", ["notify.urls=json://h/{}", "notify.url=json://h/{}", "json://h/{}"]
)
def test_an_address_cannot_be_given_with_set(command, plant, given):
    assert SECRET not in command("run", "-C", plant, "--set", given.format(SECRET), status=2).err
