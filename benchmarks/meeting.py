"""`mpdr sensitivity` against a whole run, and what the meeting's answers add to a run."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.desk import with_history
from benchmarks.measuring import MPDR, in_turn, seconds_for, table
from mpdr_cli.demo import make_demo

WITHOUT_THE_MEETING = """
from contextlib import contextmanager
import deployments, mpdr_cli.app

starting = deployments.prefect_server

@contextmanager
def started(*arguments, **options):
    with starting(*arguments, **options) as address:
        import flows.monthly, mpdr_report.contents, tasks.outputs
        flows.monthly.explain = lambda plan: ()
        tasks.outputs.meeting_rows = lambda *_: {}
        mpdr_report.contents.review_of = lambda *_: None
        yield address

deployments.prefect_server = started
mpdr_cli.app.main()
"""


def main() -> None:
    with TemporaryDirectory() as scratch:
        root, rows = Path(scratch), []
        for method in "mpdr", "auto":
            folder = with_history(root / method, 20, method)
            commands = {"run": [MPDR, "run", "--force", "-C", folder]}
            commands["sensitivity"] = [MPDR, "sensitivity", "-C", folder]
            run, sensitivity = in_turn(commands, rounds=3).values()
            rows.append([f"`{method}`", f"{sensitivity:.1f}", f"{sensitivity / run:.2f}"])
        table(["20 items by", "Sensitivity, s", "To a run"], rows)

        for to_come in 1, 0:
            make_demo(root / "demo", to_come)
            seconds_for(MPDR, "run", "-C", root / "demo", "--set", "approval.when=never")
        run = ["run", "--force", "-C", root / "demo"]
        commands = {
            "with": [MPDR, *run],
            "without": [sys.executable, "-c", WITHOUT_THE_MEETING, *run],
        }
        whole, bare = in_turn(commands, rounds=5).values()
        table(
            ["The demo's run, s", "To one without them"], [[f"{whole:.1f}", f"{whole / bare:.2f}"]]
        )
