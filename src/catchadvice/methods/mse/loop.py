"""The closed loop: fish, sample, decide."""

import math
from collections.abc import Generator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from catchadvice.core.arrays import Floats
from catchadvice.methods.ctp.rule import MAX_CHANGE, limit_change
from catchadvice.methods.mse.management import MOST_TONNES, Management
from catchadvice.methods.mse.measures import relative_biomass
from catchadvice.methods.mse.study import Candidate, Study, past_of
from catchadvice.methods.mse.trajectories import FAILED, LIMITED, MADE, Trajectories
from catchadvice.methods.mse.trials import Trial, by_fishery
from catchadvice.models.operating.biology import length_key
from catchadvice.models.operating.dynamics import advance
from catchadvice.models.operating.observations import composition, observe
from catchadvice.models.operating.reference import ReferenceSet
from catchadvice.models.operating.world import PAST_YEARS, World, start_world
from catchadvice.models.procedure.evidence import LENGTH_BINS, Evidence
from catchadvice.models.procedure.series import all_observed
from catchadvice.models.procedure.simulated import Procedure, Proposal

SHOWN_PAST = 12
# A random stream of each replicate, well clear of those that the operating model takes.
IMPLEMENTATION_STREAM = 1000


@dataclass(frozen=True, eq=False)
class Run:
    """One procedure on one trial. Unless `monitored`, data are simulated only as far as decisions need."""

    procedure: Procedure
    management: Management
    trial: Trial
    replicates: range
    years: int
    seed: int
    current_tac: int
    fixed_tacs: dict[int, int]
    historical_year: int | None = None
    monitored: bool = True

    @classmethod
    def of(cls, study: Study, candidate: Candidate, trial: Trial) -> "Run":
        return cls(
            candidate.procedure,
            candidate.management,
            trial,
            range(1 if trial.deterministic else study.replicates),
            study.years,
            study.seed,
            study.current_tac,
            study.fixed_tacs,
            study.historical_year,
        )


class _Limits(NamedTuple):
    min_change: int
    max_change: int


def limited(current_tac: float, proposal: float, management: Management) -> tuple[int, bool]:
    """The TAC in whole tonnes, and whether the largest change or TAC held it. The largest TAC comes last."""
    largest = MOST_TONNES if management.max_change is None else management.max_change
    limits: Any = _Limits(management.min_change or 0, largest)
    tac, limit = limit_change(current_tac, min(proposal, MOST_TONNES), limits)
    if management.max_tac is not None and tac > management.max_tac:
        return management.max_tac, True
    return tac, limit == MAX_CHANGE


def _decision(in_force: float, proposal: Proposal, management: Management) -> tuple[list[int], int]:
    """The TAC for each year of a block, of which the last holds for the rest, and how it came about."""
    if isinstance(proposal, np.ndarray):
        proposal = float(proposal.sum())
    totals = proposal if isinstance(proposal, tuple) else (proposal,)
    if math.isnan(sum(totals)):
        return [limited(in_force, in_force, management)[0]], FAILED
    tacs: list[int] = []
    outcome = MADE
    for total in totals:
        tac, held = limited(tacs[-1] if tacs else in_force, total, management)
        tacs.append(tac)
        outcome = LIMITED if held else outcome
    return tacs, outcome


def simulate(stocks: tuple[ReferenceSet, ...], run: Run) -> Trajectories:
    with run.procedure.surroundings():
        loop = _Loop(stocks[run.trial.stock], run)
        groups = [run.replicates] if run.procedure.vectorised else [[number] for number in run.replicates]
        return Trajectories.joined([paths for group in groups for paths in loop.in_step(group)])


class _Loop:
    """What the replicates of a run share."""

    def __init__(self, stock: ReferenceSet, run: Run) -> None:
        self.stock, self.run, self.rule, self.past = stock, run, run.procedure.prepare_many(), past_of(stock)
        self.years = range(stock.start_year, stock.start_year + run.years)
        self.decisions = run.management.decisions(stock.start_year, self.years[-1])
        self.standing_tacs = run.management.standing_tacs(self.years, run.current_tac, run.fixed_tacs)
        self.cohort_lag = run.procedure.kin_lag(run.management.cohort_lag)
        self.shares, self.unaccounted = run.trial.catch_shares(stock), run.trial.unaccounted_shares(stock)
        self.unaccounted_tonnes = by_fishery(run.trial.conditions.unaccounted_tonnes, stock.fisheries)
        seen = stock.monitoring
        earliest = min(
            table[:, 0].min(initial=stock.start_year - PAST_YEARS)
            for table in (seen.juveniles, seen.pop, seen.hsp, seen.gene_tagging)
        )
        self.first_year = max(int(earliest), stock.first_year)
        self.keys = {
            name: length_key(stock.mean_length[stock.seasons[place] - 1], stock.sd_length, LENGTH_BINS)
            if run.procedure.catch_samples()[name] == "length"
            else np.empty((0, 0))
            for place, name in enumerate(stock.fisheries)
            if name in run.procedure.catch_samples()
        }

    def in_step(self, numbers: Sequence[int]) -> list[Trajectories]:
        """Runs some replicates side by side, so that the rule makes each decision for all at once."""
        replicates = [self._replicate(number) for number in numbers]
        reached: list[Any] = [next(replicate) for replicate in replicates]
        for _ in self.decisions:
            proposals = zip(replicates, self.rule(reached), strict=True)
            reached = [replicate.send(proposal) for replicate, proposal in proposals]
        return reached

    def _replicate(self, number: int) -> Generator[Evidence | Trajectories, Proposal, None]:
        """Yields the evidence at each decision and is sent the proposal. Last, it yields what is kept."""
        stock, run, start = self.stock, self.run, self.years[0]
        cell = run.trial.cell(stock, number)
        scenario = run.trial.scenario(stock, cell)
        world = start_world(stock, scenario, run.seed, number, run.years, cell, self.first_year)
        tac = np.array(self.standing_tacs, dtype=float)
        shares, catch_over_tac = np.tile(self.shares, (run.years, 1)), self._implementation_error(number)
        catch, intended = np.zeros(shares.shape), np.zeros(run.years)
        decided, outcome = [], []
        samples: dict[tuple[int, str], Floats] = {}
        memory: dict[str, Any] = {}
        sampled, fished = start - 1, 0

        def fish(until: int) -> int:
            steps = slice(fished, until - start)
            reported = (tac[steps] * catch_over_tac[steps])[:, None] * shares[steps]
            removals = reported + tac[steps, None] * self.unaccounted + self.unaccounted_tonnes
            for year, tonnes in enumerate(removals, start + fished):
                advance(world.population, year, tonnes)
            # A stock that cannot yield it all falls short in reported and unaccounted catch alike.
            catch[steps] = world.population.catch[steps] * reported / np.maximum(removals, 1e-100)
            intended[steps] = removals.sum(axis=1)
            return until - start

        for year, quota_year in self.decisions.items():
            latest, block = year - run.management.data_lag, quota_year - start
            fished = fish(max(year, latest + 1))
            self._sample(world, range(sampled + 1, latest + 1), samples)
            sampled, in_force = latest, float(tac[block - 1] if block else run.current_tac)
            evidence = Evidence(
                year, latest, start + block, in_force, self.past, self.first_year, world.data,
                catch[: latest + 1 - start], tac[:block], self.cohort_lag, number, run.seed, samples, memory,
            )  # fmt: skip
            proposal = yield evidence
            if isinstance(proposal, np.ndarray) and proposal.sum() > 0:
                shares[block:] = proposal / proposal.sum()
            new_tacs, how = _decision(in_force, proposal, run.management)
            for later, new_tac in enumerate(new_tacs):
                tac[block + later :] = new_tac
            decided.append(float(new_tacs[0]))
            outcome.append(how)
        fish(self.years.stop)
        if run.monitored:
            self._sample(world, range(sampled + 1, self.years.stop), samples)
        taken = world.population.catch.sum(axis=1)
        kept = {
            "cell": cell,
            "tac": tac,
            "decided": decided,
            "outcome": outcome,
            "catch": catch,
            "unaccounted": np.maximum(taken - catch.sum(axis=1), 0),
            "shortfall": (intended - taken) / np.maximum(intended, 1e-100),
            "observed": all_observed(world.data, start - self.first_year),
            **self._truth(world, cell),
        }
        yield Trajectories(**{name: np.array([value], dtype=float) for name, value in kept.items()})

    def _implementation_error(self, number: int) -> Floats:
        sd = self.run.trial.conditions.implementation_sd
        if not sd:
            return np.ones(self.run.years)
        stream = np.random.SeedSequence(self.run.seed, spawn_key=(number, IMPLEMENTATION_STREAM))
        return np.exp(sd * np.random.default_rng(stream).standard_normal(self.run.years) - sd**2 / 2)

    def _sample(self, world: World, years: range, samples: dict[tuple[int, str], Floats]) -> None:
        for year in years:
            observe(*world, year)
            for name, key in self.keys.items():
                fishery = self.stock.fisheries.index(name)
                if world.population.catch[year - self.years[0], fishery] > 0:
                    size = round(self.stock.sample_sizes[fishery])
                    samples[year, name] = composition(*world[:2], year, fishery, size, key)

    def _truth(self, world: World, cell: int) -> dict[str, Any]:
        stock, population, now = self.stock, world.population, self.years[0] - self.first_year
        relative_tro, numbers = population.tro / population.unfished_tro, population.numbers[now:]
        historical = np.full(3, np.nan)
        if self.run.historical_year is not None:
            state = self.run.historical_year - stock.first_year
            then = stock.numbers[cell, state]
            historical = relative_biomass(stock, cell, then, stock.unfished_recruitment[cell], state)
        growth = ((numbers[1] - numbers[0]) * population.weights[0])[1:].sum()
        return {
            "harvest_rate": population.harvest.max(axis=2),
            "relative_tro": relative_tro[now:],
            "past_relative_tro": relative_tro[max(now - SHOWN_PAST, 0) : now],
            "recruitment": numbers[:, 0],
            "biomass": relative_biomass(stock, cell, numbers, population.unfished_recruitment),
            "historical_biomass": historical,
            "surplus_production": growth + population.catch[0].sum(),
        }
