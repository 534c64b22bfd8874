"""A process that stores one more run, and can be made to die or to find its disk full.

It plans once, and then forks a writer for each line of input: `FOLDER FAULT AMOUNT`.
"""

import os
import resource
import signal
import sys
from pathlib import Path

from mpdr_ledger import LedgerError
from mpdr_ledger.writing import record
from tests.support.plants import occasion, plan, store


def write(folder, planned, fault, amount):
    if fault == "kill-after-table":
        add, written = record._Run.add, []

        def dying(run, table, rows):
            add(run, table, rows)
            written.append(table)
            if len(written) == amount:
                os.kill(os.getpid(), signal.SIGKILL)

        record._Run.add = dying
    else:
        # The system stops any write past this size: by a fatal signal, or else by an error.
        signal.signal(signal.SIGXFSZ, signal.SIG_DFL if fault == "kill-at-byte" else signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_FSIZE, (amount, amount))
    try:
        store(folder, planned, occasion())
    except LedgerError:
        return 1
    return 0


if __name__ == "__main__":
    planned = plan(Path(sys.argv[1]))
    for line in sys.stdin:
        folder, fault, amount = line.rsplit(maxsplit=2)
        if not (child := os.fork()):
            os._exit(write(Path(folder), planned, fault, int(amount)))
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
