"""What a file would do to the records, before any run has taken it in."""

from pathlib import Path
from typing import NamedTuple

from data_contracts.findings import CORRECTS_OR_FOLLOWS
from data_contracts.reconcile.arrivals import arrivals
from data_contracts.reconcile.totals import Total, consequences
from data_contracts.settings.plant_toml import reading_settings
from data_contracts.sources.inbox import file_hash, inbox_files, name_within, read_file, tables_of
from data_contracts.sources.succession import keep_word
from mpdr_core.wording import did_you_mean
from mpdr_ledger.errors import NotInLedger
from mpdr_ledger.planning import recall
from mpdr_ledger.storage.connection import exists, reading
from mpdr_ledger.writing.withdrawals import sources


class Arriving(NamedTuple):
    """`totals` are empty unless it changes a month that is on record. `question` may be, too."""

    totals: list[Total]
    question: str = ""


def arriving(folder: Path, path: Path, content: Path) -> Arriving:
    """Of the file at `content`, if it lay in the inbox at `path`."""
    settings, name = reading_settings(folder), name_within(folder, path)
    delivery, tables = read_file(path, content, settings), set(tables_of(path, settings))
    if not exists(folder) or any(f.refuses for v in delivery.versions for f in v.remarks):
        return Arriving([])
    for other in inbox_files(folder):  # whether it is a copy, or a new name, depends on them
        if other != path and tables & set(tables_of(other, settings)):
            delivery += read_file(other, other, settings)
    holdings = recall.holdings(folder)
    new, findings = arrivals(delivery, holdings, settings)
    own = [each for each in new if each.name == name or each.rows.empty]
    corrected = {source_id for each in own for source_id in each.corrects}
    versions = holdings.without(corrected) if corrected else holdings.versions
    totals = consequences(holdings, settings, versions, own).totals if own else []
    asked = (f.question for f in findings if f.check == CORRECTS_OR_FOLLOWS)
    return Arriving(
        totals if any(each.before is not None for each in totals) else [],
        next((each for each in asked if each.startswith(f"{name} ")), ""),
    )


def give_word(folder: Path, file: str, *, corrects: bool) -> None:
    """Keep the planner's word on a new file in the inbox, for the run that takes it in."""
    here = {path.name: path for path in inbox_files(folder) if path.is_file()}
    if not (path := here.get(Path(file).name)):
        raise NotInLedger(f"{file} is not in the inbox.{did_you_mean(file, here)}")
    name, sha256 = name_within(folder, path), file_hash(path)
    if exists(folder):
        with reading(folder) as db:
            if [each.sha256 for each in sources(db) if each.file == name][-1:] == [sha256]:
                raise NotInLedger(
                    f"A run has taken {name} in already. To say otherwise of it, withdraw its last "
                    "version and add it again."
                )
    keep_word(path.parent, sha256, corrects=corrects)
