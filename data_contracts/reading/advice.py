"""Advice that works: each setting that might help is tried on the file, and shown with a sample."""

import heapq
import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count, islice

from data_contracts.findings import LIKELIEST, Advice, Finding
from data_contracts.reading.report import Offer, Report
from data_contracts.reading.result import Reading
from data_contracts.reading.source import Source
from data_contracts.settings.files import FileSettings
from mpdr_core.months import spans
from mpdr_core.wording import TO_READ_IT, TO_SETTLE_IT, figure, listed

Read = Callable[[Source, FileSettings, Report], Reading]

_MOST_SHOWN = 10
_FEWEST_TRIALS, _MOST_TRIALS, _ROWS_TRIED = 3, 80, 25_000
_COST_OF_A_QUESTION = 0.1
"""A trial that stops at the columns takes about this part of a whole one's time."""
_UNTRIED = "not tried, as the file is long"
_KEYS = ("month", "day", "item")
_FAULTS_OF_A_LINE = ("number", "date", "item", "fields", "roster")


def with_advice(read: Read, source: Source, settings: FileSettings, report: Report) -> Reading:
    """The reading, each of whose findings ends with the settings that proved to resolve it."""
    reading = read(source, settings, report)
    if not report.offers:
        return reading
    trials = _Trials(read, source, settings, report)
    is_refused = any(finding.refuses for finding in reading.findings)
    findings, shown = [], list[Offer]()
    for finding in reading.findings:
        # Each way resolves every refusal, so those of the first refusal are enough.
        is_open = finding.refuses == is_refused and not (is_refused and shown)
        offers = report.offers.get(finding, ()) if is_open else ()
        ways = (
            way
            for way in trials.ways(offers)
            if not any(_holds(way.settings, each) for each in shown)
        )
        advice = []
        for way in islice(ways, _MOST_SHOWN):
            shown.append(way.settings)
            advice.append(way)
        findings.append(advised(finding, advice, f"under [files.{finding.table}]"))
    if not shown and any(f.refuses and f.check == "columns" for f in reading.findings):
        findings += [finding for finding in trials.nearest_miss if finding not in findings]
    return replace(reading, findings=tuple(findings))


def as_toml(settings: Mapping[str, object]) -> list[str]:
    """A line of plant.toml for each."""
    return [f"{key} = {_value(value)}" for key, value in settings.items()]


class _Trials:
    """`nearest_miss` has the few bad lines that were all that kept some trial from succeeding."""

    def __init__(self, read: Read, source: Source, settings: FileSettings, first: Report) -> None:
        self._read, self._source, self._settings, self._first = read, source, settings, first
        affordable = _ROWS_TRIED / (source.rows + 1)
        self._left = float(min(max(affordable, _FEWEST_TRIALS), _MOST_TRIALS))
        self._is_long = affordable < _MOST_TRIALS
        self._done: dict[str, tuple[Reading, Report]] = {}
        self.nearest_miss: list[Finding] = []

    def ways(self, offers: Sequence[Offer]) -> Iterator[Advice]:
        """The offers that give a table, with the answers to any question that they raise.

        Offers come likeliest first, so a way's rank is the sum of its answers' places.
        """
        serial = count(len(offers))
        waiting = [(rank, rank, offer) for rank, offer in enumerate(offers)]
        while waiting:
            rank, _, offer = heapq.heappop(waiting)
            if (settings := self._settings.changed(**offer)) == self._settings:
                continue
            if not (tried := self._tried(settings)):
                if self._is_long and not self.nearest_miss:
                    yield Advice(offer, _UNTRIED)
                continue
            reading, report = tried
            errors = [finding for finding in reading.findings if finding.refuses]
            if not (doubts := errors or self._raised(report)):
                if _is_plausible(reading) and self._has_same_header(settings):
                    yield Advice(offer, sample_of(reading))
                continue
            good_lines = reading.frame["lines"].sum() if "lines" in reading.frame else 0
            few = len(errors) <= good_lines and all(e.check in _FAULTS_OF_A_LINE for e in errors)
            self.nearest_miss = self.nearest_miss or errors * bool(few)
            sequels = next((report.offers[each] for each in doubts if each in report.offers), ())
            for place, sequel in enumerate(sequels):
                longer = {**offer, **sequel}
                if len(str(longer)) > len(str(offer)) and _adds_to(offer, sequel):
                    last_resort = LIKELIEST * (place > 0 and "ignore" in sequel)
                    heapq.heappush(waiting, (rank + place + last_resort, next(serial), longer))

    def _has_same_header(self, settings: FileSettings) -> bool:
        names_no_column = settings.columns == self._settings.columns
        return names_no_column or self._source.has_same_header(settings, self._first.table)

    def _raised(self, report: Report) -> list[Finding]:
        """Naming one column can turn the question about another into a warning. It still stands."""
        return [f for f in report.offers if f.check == "columns" and f not in self._first.offers]

    def _tried(self, settings: FileSettings) -> tuple[Reading, Report] | None:
        name = json.dumps(settings.given(), sort_keys=True)
        if name not in self._done and self._left > 0:
            report = Report(self._first.table, self._first.file)
            reading = self._read(self._source, settings, report)
            is_short = reading.frame.empty and all(
                f.check == "columns" for f in reading.findings if f.refuses
            )
            self._left -= _COST_OF_A_QUESTION if is_short else 1
            self._done[name] = reading, report
        return self._done.get(name)


def _holds(longer: Offer, offer: Offer) -> bool:
    return all(longer.get(key) == value for key, value in offer.items())


def _adds_to(offer: Offer, sequel: Offer) -> bool:
    """A list can grow, but no answer is taken back."""
    return all(key not in offer or isinstance(offer[key], Mapping | tuple) for key in sequel)


def _is_plausible(reading: Reading) -> bool:
    """It has figures, none twice, and its quantities do not come to less than nothing."""
    frame = reading.frame
    keys = [key for key in _KEYS if key in frame and (reading.by_day or key != "day")]
    figures = _figures(reading)
    is_by_item = "item" in frame and not {"resource", "component"} & set(frame)
    twice = is_by_item and any(frame.dropna(subset=name).duplicated(keys).any() for name in figures)
    return bool(figures) and not twice and not ("quantity" in frame and frame["quantity"].sum() < 0)


def _figures(reading: Reading) -> list[str]:
    numbers = reading.frame.select_dtypes(float)
    return [name for name in numbers if numbers[name].notna().any() and not name.endswith("month")]


def sample_of(reading: Reading) -> str:
    if not (figures := _figures(reading)):
        return "no figures"
    frame, name = reading.frame, figures[0]
    frame = frame.rename(columns={"material": "item"})
    keys = [key for key in ("month", "item", "component") if key in frame]
    values = frame.groupby(keys, sort=False)[name].sum(min_count=1).dropna()
    parts = [listed(frame["item"].unique(), 3)] if frame["item"].any() else []
    parts += [spans(frame["month"])[:60]] if "month" in frame else []
    parts.append(
        f"{name} {', '.join(figure(value, 3) for value in values[:4])}{', ...' * (len(values) > 4)}"
    )
    parts += [f"{figure(values.sum(), 3)} in all"] if name == "quantity" and len(values) > 1 else []
    return "; ".join(parts)


def advised(finding: Finding, advice: list[Advice], where: str) -> Finding:
    if not advice:
        return finding
    lines = [f"    {' and '.join(as_toml(way.settings))}   ({way.sample})" for way in advice]
    lines[LIKELIEST:LIKELIEST] = ["  Less likely:"] * (len(lines) > LIKELIEST)
    which = "one of these" if len(advice) > 1 else "this"
    purpose = TO_READ_IT if finding.refuses else TO_SETTLE_IT
    lead = f"{finding.detail}{purpose}{which} {where} in plant.toml:"
    detail = "\n".join([lead, *lines])
    return replace(finding, detail=detail, advice=tuple(advice), asked=finding.detail)


def _value(value: object) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{_value(k)} = {_value(v)}' for k, v in value.items())} }}"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
