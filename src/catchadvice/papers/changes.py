"""The table and figure of one split of a change in advice."""

from dataclasses import dataclass
from itertools import accumulate

from catchadvice.advice.splits import Share, Split, limit_detail, limit_label
from catchadvice.core.formats import NO_BREAK, listing, number
from catchadvice.papers import chart
from catchadvice.papers.chart import BLUE, GREY, INK, VERMILION, Chart
from catchadvice.papers.grid import Grid
from catchadvice.papers.markup import bold

LONGEST_LABEL = 48


@dataclass(frozen=True)
class Account:
    """A split as it is shown. One that is `from_force` starts at the amount in force, where that differs."""

    split: Split
    from_force: bool = True

    @property
    def is_of_advice(self) -> bool:
        """An indicative figure was never advice, so a paper splits no change from it or to it."""
        return self.split.before.due and self.split.after.due

    @property
    def starts_in_force(self) -> bool:
        before, after = self.split.before, self.split.after
        return self.from_force and before.year < after.year and after.in_force is not None

    @property
    def start(self) -> float:
        return (self.split.after.in_force or 0) if self.departs else self.split.before.tonnes

    @property
    def printed_change(self) -> float:
        """Between the two ends as they are printed, so that a reader's subtraction agrees."""
        start, end = (
            float(number(one, self.decimals).replace(",", ""))
            for one in (self.start, self.split.after.tonnes)
        )
        return end - start

    @property
    def _to_previous(self) -> list[tuple[str, str, float]]:
        before, name = self.split.before, self.split.quantity
        detail = f"the {before.year} cycle gives {self.amount(before.tonnes)}, not the {name} in force"
        return [(f"The {before.year} calculation", detail, before.tonnes - self.start)] * self.departs

    @property
    def decimals(self) -> int:
        largest = max(abs(side.tonnes) for side in (self.split.before, self.split.after))
        return 3 if largest < 1 else 2 if self.split.stock or largest < 100 else 0

    @property
    def quantity(self) -> str:
        """As it starts a label."""
        return self.split.quantity[:1].upper() + self.split.quantity[1:]

    @property
    def unit(self) -> str:
        """As it follows a number."""
        return f"{NO_BREAK}{self.split.unit}".rstrip()

    def amount(self, value: float, signed: bool = False) -> str:
        return number(value, self.decimals, signed) + self.unit

    @property
    def steps(self) -> list[tuple[str, str, float]]:
        """Each cause's label, detail and share; then the limit's, if it had any part."""
        split = self.split
        limits = split.before.limited or split.after.limited or self.shows(split.limit_effect)
        last = [(limit_label(split), limit_detail(split), split.limit_effect)] if limits else []
        return [
            *self._to_previous,
            *((share.label, share.detail, share.tonnes) for share in split.shares),
            *last,
        ]

    def shows(self, amount: float) -> bool:
        """Whether an amount is other than zero as printed."""
        return number(amount, self.decimals) != number(0, self.decimals)

    @property
    def effective(self) -> list[Share]:
        """The shares that moved the advice, largest first."""
        shares = (share for share in self.split.shares if self.shows(share.tonnes))
        return sorted(shares, key=lambda share: -abs(share.tonnes))

    @property
    def departs(self) -> bool:
        """Whether the amount in force is other than what an earlier year's cycle gives."""
        before, after = self.split.before, self.split.after
        gap = abs((after.in_force or 0) - before.tonnes)
        return self.starts_in_force and gap > 0 and gap >= min(0.5, 0.005 * abs(before.tonnes))

    def _ends(self) -> tuple[str, str]:
        quantity, before, after = self.quantity, self.split.before.year, self.split.after.year
        if before == after:
            return f"{quantity} of the previous cycle", f"{quantity} of this cycle"
        first = f"{quantity} in force" if self.departs else f"{quantity} of the {before} cycle"
        return first, f"{quantity} of the {after} cycle"

    def table(self) -> Grid:
        split, (first, last) = self.split, self._ends()
        rows = [
            [bold(first), bold(number(self.start, self.decimals)), ""],
            *(
                [label, number(amount, self.decimals, signed=True), detail]
                for label, detail, amount in self.steps
            ),
            [bold(last), bold(number(split.after.tonnes, self.decimals)), ""],
        ]
        return Grid(
            ["Cause", "Tonnes" if split.unit == "t" else split.unit, "What changed"],
            rows,
            "lrl",
            (37, 12, 51),
        )

    def figure(self) -> Chart:
        split, (first, last) = self.split, self._ends()
        steps = [(label, amount) for label, _, amount in self._to_previous]
        steps += [(share.label, share.tonnes) for share in split.shares if self.shows(share.tonnes)]
        colours = [BLUE if amount > 0 else VERMILION for _, amount in steps]
        if self.shows(split.limit_effect):
            steps, colours = [*steps, (limit_label(split), split.limit_effect)], [*colours, GREY]
        amounts = [amount for _, amount in steps]
        levels = list(accumulate(amounts, initial=self.start))
        places = range(1, len(steps) + 1)

        figure, (axes,) = chart.panels(height=0.55 + 0.25 * (len(steps) + 2))
        axes.barh(places, amounts, left=levels[:-1], color=colours, height=0.6)
        axes.vlines(levels, range(len(levels)), range(1, len(levels) + 1), color=GREY, linewidth=0.6)
        axes.plot([levels[0], split.after.tonnes], [0, len(levels)], "D", color=INK)
        marks = [
            (levels[0], number(self.start, self.decimals)),
            *((max(levels[at - 1 : at + 1]), number(amounts[at - 1], self.decimals, True)) for at in places),
            (split.after.tonnes, number(split.after.tonnes, self.decimals)),
        ]
        for place, (level, text) in enumerate(marks):
            axes.annotate(text, (level, place), (5, 0), textcoords="offset points", va="center")
        labels = [first, *(label for label, _ in steps), last]
        shortened = [
            text if len(text) <= LONGEST_LABEL else f"{text[: LONGEST_LABEL - 1]}…" for text in labels
        ]
        axes.set_yticks(range(len(labels)), shortened)
        span = max(levels) - min(levels)
        axes.set(
            xlabel=f"{self.quantity} ({split.unit})",
            xlim=(min(levels) - 0.05 * span, max(levels) + 0.16 * span),
            ylim=(len(labels) - 0.5, -0.5),
        )
        axes.tick_params(axis="y", length=0)
        chart.thousands(axes.xaxis)
        moves = listing(f"{label} ({self.amount(amount, True)})" for label, amount in steps)
        ends = [self.amount(self.start), self.amount(split.after.tonnes)]
        return Chart(figure, f"Steps from {ends[0]} to {ends[1]}: {moves}.")
