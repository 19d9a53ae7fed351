"""Judges one run against its truth, and all runs against the promises."""

import math
from collections import Counter
from dataclasses import dataclass, field

from cases import Case

WRONG_FACTOR = 10
EARLIER_WRONG_FACTOR = 3
QUANTITY_TOLERANCE = 1e-2  # of the size of its terms
UNDERSTATED_FACTOR = 100
TRUTH_ERROR = 1e-9  # a quantity that is closer than this to its truth cannot be told from it
ESTIMATE_FACTOR = 10
JUDGED_ERRORS = (1e-11, 0.1)
LEAST_SHARE = 0.95
LATE_SHARE, LATE_SECONDS = 0.1, 1


@dataclass
class Quantity:
    """The true error and the stated one, over the size of its terms. What a run does not give is NaN."""

    name: str
    error: float
    estimate: float

    @property
    def is_wrong(self) -> bool:
        return not self.error <= WRONG_FACTOR * QUANTITY_TOLERANCE

    @property
    def is_understated(self) -> bool:
        return self.error > TRUTH_ERROR and self.error > UNDERSTATED_FACTOR * self.estimate


@dataclass
class Outcome:
    name: str
    case: Case
    tolerance: float
    budget: float
    is_fair: bool
    is_new: bool
    status: str = "failed"
    reason: str = ""
    seconds: float = 0  # of the whole process
    error: float = math.nan
    estimate: float = math.nan
    quantities: list[Quantity] = field(default_factory=list)

    @property
    def has_converged(self) -> bool:
        return self.status == "converged"

    @property
    def is_wrong(self) -> bool:
        factor = WRONG_FACTOR if self.is_new else EARLIER_WRONG_FACTOR
        is_right = self.error <= factor * self.tolerance and not any(own.is_wrong for own in self.quantities)
        return self.has_converged and not (self.case.is_well_posed and is_right)

    @property
    def is_understated(self) -> bool:
        return self.has_converged and any(own.is_understated for own in self.quantities)

    @property
    def is_late(self) -> bool:
        return self.seconds - self.budget > max(LATE_SHARE * self.budget, LATE_SECONDS)

    @property
    def has_failed(self) -> bool:
        return self.status == "failed"

    @property
    def gave_up(self) -> bool:
        return self.is_fair and not self.has_converged and not self.case.may_give_up

    @property
    def is_judged(self) -> bool:
        return self.case.is_well_posed and JUDGED_ERRORS[0] < self.error < JUDGED_ERRORS[1]

    @property
    def is_close(self) -> bool:
        return self.error / ESTIMATE_FACTOR <= self.estimate <= self.error * ESTIMATE_FACTOR

    def __str__(self) -> str:
        marks = ["WRONG"] * self.is_wrong + ["estimate off"] * (self.is_judged and not self.is_close)
        marks += ["quantity understated"] * self.is_understated + [f"late for {self.budget:g} s"] * self.is_late
        marks += ["gave up"] * self.gave_up + [self.reason] * self.has_failed
        figures = f"tolerance {self.tolerance:.0e}  estimate {self.estimate:.1e}  error {self.error:.1e}"
        for own in self.quantities:
            figures += f"  {own.name} {own.error:.0e} (stated {own.estimate:.0e})"
        return f"{self.name:30} {self.status:14} {self.seconds:5.1f} s  {figures}  {', '.join(marks)}".rstrip()


def report(title: str, names: list[str]) -> None:
    families = Counter(name.rpartition("-")[0] for name in names)
    listed = ", ".join(f"{family} {count}" for family, count in families.items())
    print(f"  {title}: {len(names)}" + f" ({listed})" * bool(names))


def report_share(title: str, marks: list[bool]) -> bool:
    print(f"  {title}: {sum(marks)} of {len(marks)}")
    return sum(marks) >= math.floor(LEAST_SHARE * len(marks))


def summarise_group(outcomes: list[Outcome], is_new: bool) -> bool:
    ill_posed = sum(not own.case.is_well_posed for own in outcomes)
    print(f"{'new' if is_new else 'earlier'} families: {len(outcomes)} runs, {ill_posed} of them ill-posed")
    report("failed", [own.name for own in outcomes if own.has_failed])
    report("converged, but wrong or ill-posed", [own.name for own in outcomes if own.is_wrong])
    report(
        f"converged with a quantity off by over {UNDERSTATED_FACTOR} stated errors",
        [own.name for own in outcomes if own.is_understated],
    )
    report(f"over {LATE_SHARE:.0%} and {LATE_SECONDS} s past the budget", [own.name for own in outcomes if own.is_late])
    fair = [own for own in outcomes if own.is_fair]
    shares = [
        report_share(
            f"estimate within a factor of {ESTIMATE_FACTOR}", [own.is_close for own in outcomes if own.is_judged]
        ),
        report_share("converged on a fair budget", [own.has_converged for own in fair]),
    ]
    if is_new:
        report("gave up where that is not acceptable", [own.name for own in outcomes if own.gave_up])
    return not any(own.is_wrong or own.has_failed for own in outcomes) and (is_new or all(shares))


def summarise(outcomes: list[Outcome]) -> bool:
    """Whether the promises hold."""
    groups = {is_new: [own for own in outcomes if own.is_new == is_new] for is_new in (False, True)}
    verdicts = [summarise_group(group, is_new) for is_new, group in groups.items() if group]
    return all(verdicts)
