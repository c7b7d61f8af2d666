"""The days on which a history lacks a quote. Its size grows with the quotes that there are, not with those missing."""

from collections import Counter
from collections.abc import Iterable
from datetime import date

from pricing_core.base.notices import Notice


class Gaps:
    """For each subject, such as a curve, the first day on which it was not fully quoted, and how many were so."""

    def __init__(self, subjects: Iterable[str]):
        self._without_gap = list(subjects)
        self._first_gaps: dict[str, date] = {}
        self._days = 0
        self._days_quoted: Counter[str] = Counter()

    def record(self, day: date, fully_quoted: set[str]) -> None:
        """Notes the next day of the history."""
        self._days += 1
        self._days_quoted.update(fully_quoted)
        self._first_gaps |= {subject: day for subject in self._without_gap if subject not in fully_quoted}
        self._without_gap = [subject for subject in self._without_gap if subject in fully_quoted]

    def descriptions(self) -> list[str]:
        """A phrase for each subject that has a gap, such as `ALDER on 2026-12-01 and 3 more days`."""
        phrases = []
        for subject, first_gap in self._first_gaps.items():
            more = self._days - self._days_quoted[subject] - 1
            phrases.append(f"{subject} on {first_gap}" + (f" and {more} more days" if more else ""))
        return phrases


def history_has_gaps(*gaps: Gaps) -> list[Notice]:
    """The warning that lists these gaps, if there are any."""
    if not (listed := [phrase for kind in gaps for phrase in kind.descriptions()]):
        return []
    more = f"; and {len(listed) - 10:,} others" if listed[10:] else ""
    message = (
        f"The history lacks quotes: {'; '.join(listed[:10])}{more}. A missing tenor moves as the nearest one does. "
        "What is missing altogether stands still until it is quoted again, so the risk may be understated."
    )
    return [Notice(code="history_has_gaps", message=message)]
