"""Run the named benchmarks, or all of them. Each prints Markdown tables of ratios from this run."""

import importlib
import os
import platform
import sys

NAMES = (
    "tuning",
    "optimum",
    "linear",
    "growth",
    "real_plant",
    "setups",
    "materials",
    "whole_run",
    "large_run",
    "desk",
    "meeting",
    "audit",
    "reading",
    "database",
    "awkward_files",
    "forecast",
    "real_forecast",
    "demand",
    "policies",
    "steadiness",
)

if __name__ == "__main__":
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in sys.argv[1:] or NAMES:
        module = importlib.import_module(f"benchmarks.{name}")
        print(f"\n## {name}\n\n{module.__doc__.splitlines()[0]}\n", flush=True)
        module.main()
