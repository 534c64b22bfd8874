from tests.support.plants import SALES, edit, months, rows, value
from tests.support.postgres import PASSWORD, postgres
from tests.support.processes import eventually


def test_a_database_is_checked_planned_from_and_waited_for_and_its_password_goes_nowhere(
    mpdr, server, plant
):
    (plant / "inbox/sales.csv").unlink()
    sold = [
        f"('{month}', '{item}', {quantity})"
        for item, series in SALES.items()
        for month, quantity in zip(months("2024-01", 6), series, strict=True)
    ]
    with postgres() as erp:
        with (plant / "plant.toml").open("a") as file:
            file.write(f'[databases.erp]\nurl = "{erp.url()}"\n')
            file.write(f'sales = "SELECT * FROM (VALUES {", ".join(sold)}) s(month, item, qty)"\n')
        said = [mpdr("check", "-C", plant), mpdr("run", "-C", plant)]
        edit(plant / "plant.toml", "planner:", "nobody:")
        said.append(mpdr("run", "-C", plant, status=3))
    said.append(mpdr("run", "-C", plant, status=3))

    assert "databases.erp.sales gave 12 rows" in said[0].out
    assert "the database says" in said[2].err
    assert 'Waiting for the database "erp"' in said[3].err
    assert value(plant, "SELECT status FROM runs WHERE run_id = 1") == "planned"
    flow_runs = [flow_run for (flow_run,) in rows(plant, "SELECT flow_run_id FROM runs")]
    logs = {"logs": {"flow_run_id": {"any_": flow_runs}}}
    assert eventually(lambda: "Waiting for the database" in str(server.post("/logs/filter", logs)))
    kept = [said, server.post("/logs/filter", logs)]
    for flow_run in flow_runs:
        kept += [server.get(f"/flow_runs/{flow_run}"), server.of_run("artifacts", flow_run)]
        kept.append(server.of_run("task_runs", flow_run))
    kept += [p.read_bytes() for p in plant.rglob("*") if p.is_file() and p.name != "plant.toml"]
    assert PASSWORD[:6] not in str(kept)
