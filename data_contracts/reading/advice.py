"""Advice that works: each setting that might help is tried on the file, and shown with a sample."""

import json
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import islice
from pathlib import Path

from data_contracts.findings import Advice, Finding
from data_contracts.reading.report import Offer, Report
from data_contracts.reading.result import Reading
from data_contracts.settings.files import FileSettings
from mpdr_core.months import spans
from mpdr_core.wording import figure, listed

Read = Callable[[FileSettings, Report], Reading]

_MOST_SHOWN = 10
_MOST_SEQUELS = 3
"""Ways to go on, where the answer to one question raises another."""
_TRIALS = range(8, 81)
_BYTES_TRIED = 40_000_000
_KEYS = ("month", "day", "item")
_FAULTS_OF_A_LINE = ("number", "date", "item", "fields", "roster")


def with_advice(read: Read, settings: FileSettings, report: Report, path: Path) -> Reading:
    """The reading, each of whose findings ends with the settings that proved to resolve it."""
    reading = read(settings, report)
    if not report.offers:
        return reading
    trials = _Trials(read, settings, report, _BYTES_TRIED // (path.stat().st_size + 1))
    is_refused = any(finding.refuses for finding in reading.findings)
    findings, shown = [], list[Offer]()
    for finding in reading.findings:
        offers = report.offers.get(finding, ()) if finding.refuses == is_refused else ()
        ways = (way for offer in offers for way in islice(trials.ways(offer), _MOST_SEQUELS))
        advice: list[Advice] = []
        for way in ways:
            if way.settings not in shown and len(advice) < _MOST_SHOWN:
                shown.append(way.settings)
                advice.append(way)
        findings.append(_advised(finding, advice))
    if not shown and any(f.refuses and f.check == "columns" for f in reading.findings):
        findings += [finding for finding in trials.nearest_miss if finding not in findings]
    return replace(reading, findings=tuple(findings))


def as_toml(settings: Mapping[str, object]) -> list[str]:
    """A line of plant.toml for each."""
    return [f"{key} = {_value(value)}" for key, value in settings.items()]


class _Trials:
    """`nearest_miss` has the few bad lines that were all that kept some trial from succeeding."""

    def __init__(self, read: Read, settings: FileSettings, first: Report, affordable: int) -> None:
        self._read, self._settings, self._first = read, settings, first
        self._left = min(max(affordable, _TRIALS[0]), _TRIALS[-1])
        self._done: dict[str, tuple[Reading, Report]] = {}
        self.nearest_miss: list[Finding] = []

    def ways(self, offer: Offer) -> Iterator[Advice]:
        """The offer if it gives a table; else with the answers to the question that it raises."""
        settings = self._settings.changed(**offer)
        if settings == self._settings or not (tried := self._tried(settings)):
            return
        reading, report = tried
        errors = [finding for finding in reading.findings if finding.refuses]
        if not errors and _is_plausible(reading):
            yield Advice(offer, _sample(reading))
        elif errors:
            good_lines = reading.frame["lines"].sum() if "lines" in reading.frame else 0
            few = len(errors) <= good_lines and all(e.check in _FAULTS_OF_A_LINE for e in errors)
            self.nearest_miss = self.nearest_miss or errors * bool(few)
            sequels = next((report.offers[e] for e in errors if e in report.offers), ())
            for sequel in sequels:
                longer = {**offer, **sequel}
                if len(str(longer)) > len(str(offer)) and _adds_to(offer, sequel):
                    yield from self.ways(longer)

    def _tried(self, settings: FileSettings) -> tuple[Reading, Report] | None:
        name = json.dumps(settings.given(), sort_keys=True)
        if name not in self._done and self._left:
            self._left -= 1
            report = Report(self._first.table, self._first.file)
            self._done[name] = self._read(settings, report), report
        return self._done.get(name)


def _adds_to(offer: Offer, sequel: Offer) -> bool:
    """A list can grow, but no answer is taken back."""
    return all(key not in offer or isinstance(offer[key], Mapping | tuple) for key in sequel)


def _is_plausible(reading: Reading) -> bool:
    """It has figures, none twice, and its quantities do not come to less than nothing."""
    frame = reading.frame
    keys = [key for key in _KEYS if key in frame and (reading.by_day or key != "day")]
    figures = _figures(reading)
    twice = "resource" not in frame and any(
        frame.dropna(subset=name).duplicated(keys).any() for name in figures
    )
    return bool(figures) and not twice and not ("quantity" in frame and frame["quantity"].sum() < 0)


def _figures(reading: Reading) -> list[str]:
    numbers = reading.frame.select_dtypes(float)
    return [name for name in numbers if numbers[name].notna().any() and "month" not in name]


def _sample(reading: Reading) -> str:
    frame, name = reading.frame, _figures(reading)[0]
    keys = [key for key in ("month", "item") if key in frame]
    values = frame.groupby(keys, sort=False)[name].sum(min_count=1).dropna()
    parts = [listed(frame["item"].unique(), 3)] if frame["item"].any() else []
    parts += [spans(frame["month"])[:60]] if "month" in frame else []
    parts.append(
        f"{name} {', '.join(figure(value, 3) for value in values[:4])}{', ...' * (len(values) > 4)}"
    )
    parts += [f"{figure(values.sum(), 3)} in all"] if name == "quantity" and len(values) > 1 else []
    return "; ".join(parts)


def _advised(finding: Finding, advice: list[Advice]) -> Finding:
    if not advice:
        return finding
    lines = [f"    {' and '.join(as_toml(way.settings))}   ({way.sample})" for way in advice]
    which = "one of these" if len(advice) > 1 else "this"
    purpose = "It can be read with" if finding.refuses else "To settle it, put"
    lead = f"{finding.detail} {purpose} {which} under [files.{finding.table}] in plant.toml:"
    detail = "\n".join([lead, *lines])
    return replace(finding, detail=detail, advice=tuple(advice), asked=finding.detail)


def _value(value: object) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{_value(k)} = {_value(v)}' for k, v in value.items())} }}"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
