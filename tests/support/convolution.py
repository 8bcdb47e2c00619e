"""The posterior of a series-parallel diagram under any prior-data conflict, by convolution. Shares no code with relcli.

A block's law is a list of atoms: cumulative hazards H = −ln R, with masses kept in logarithms. A series adds the
hazards of every pair of atoms, and a parallel block adds −ln Q. The pairs are then condensed on a grid in ln H, each
cell to the two atoms that keep its first four moments. No mass leaves its cell, so steep tails do not diffuse and point
masses stay put.

Each block has its own grid. Coarse passes carry the likelihood back down the diagram, and move the cells to where that
block's posterior lies. Nothing is pruned: some cells always cover the whole range.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy import interpolate, special

# The map between −ln R and −ln Q takes this range onto itself. Mass beyond it is kept at its ends.
HIGHEST = 600.0
LOWEST = np.exp(-HIGHEST)

SURVEY_CELLS = (160, 130, 130)
Z_95, Z_975 = special.ndtri([0.95, 0.975])
NODES, WEIGHTS = np.polynomial.legendre.leggauss(4)


class Estimate(NamedTuple):
    value: float
    error: float  # the change from a coarser grid: a guide, not a bound


@dataclass(frozen=True)
class Posterior:
    """Of the system. `mean` and `sd` are those of its failure probability Q.

    The evidence is the mean of the product of R^s·Q^f, λ^f·e^(−λT), and lifetimes' densities and survival
    probabilities, with no combinatorial factors.
    """

    mean: Estimate
    sd: Estimate
    log_evidence: Estimate
    curves: tuple = field(repr=False)  # the distribution function of ln H, on the fine and on the coarse grid

    def probability_above(self, reliability):
        """P(R > reliability)."""
        log_hazard = np.log(-np.log(reliability))
        return _compare(*(curve.level(log_hazard) for curve in self.curves))

    def failure_quantile(self, level):
        """The q with P(Q ≤ q) = level. R exceeds 1 − q with that probability."""
        log_hazards = [curve.quantile(level) for curve in self.curves]
        return _compare(*-np.expm1(-np.exp(log_hazards)))


def posterior(study, cells=480):
    """Time grows with the square of `cells`. Raises ValueError for what is not supported."""
    system = _Reader(study).system()
    for count in SURVEY_CELLS:
        hazards, log_masses = system.law(count)
        system.focus(_log_interest(hazards, log_masses))
    fewer = 2 * cells // 3
    fine, coarse = system.law(cells), system.law(fewer)
    mean, sd, log_evidence = map(_compare, _summary(*fine), _summary(*coarse))
    return Posterior(mean, sd, log_evidence, (_Curve(*fine, cells), _Curve(*coarse, fewer)))


def _compare(fine, coarse):
    return Estimate(float(fine), float(abs(fine - coarse)))


def _summary(hazards, log_masses):
    weights = special.softmax(log_masses)
    failure = -np.expm1(-hazards)
    mean = weights @ failure
    return mean, np.sqrt(weights @ (failure - mean) ** 2), special.logsumexp(log_masses)


def _log_interest(hazards, log_masses):
    """A tail that carries the mean or the variance needs cells, however little mass it has."""
    mean, sd, _ = _summary(hazards, log_masses)
    failure = -np.expm1(-hazards)
    deviations = (failure - mean) / max(sd, 1e-9 * mean, 1e-150)
    return np.log1p(0.2 * failure / mean + 0.1 * deviations**2)


class _Curve:
    """The distribution function of ln H. An atom stands for the mass around it, unless it is a point mass."""

    def __init__(self, hazards, log_masses, cells):
        order = np.argsort(hazards)
        self.points, self.weights = np.log(hazards[order]), special.softmax(log_masses[order])
        self.window = 8 / cells
        gaps = np.diff(self.points, prepend=self.points[0], append=self.points[-1])
        # The grid splits whatever can be split, so a heavy atom is a point mass. So is one that stands alone.
        room = np.minimum(gaps[:-1], gaps[1:])
        sharp = (self.weights > 4 / cells) | (room > 0.1 * np.ptp(self.points))
        self.spread = np.where(sharp, 0, self.weights)
        before = np.cumsum(self.weights) - self.weights + self.spread / 2
        after = before + self.weights - self.spread
        self.corners = np.repeat(self.points, 2)
        self.levels = np.minimum(np.maximum.accumulate(np.column_stack([before, after]).ravel()), 1)

    def level(self, point):
        return np.interp(point, self.corners, self.levels) + self._correction(point)

    def quantile(self, level):
        rough = np.interp(level, self.levels, self.corners)
        return np.interp(level - self._correction(rough), self.levels, self.corners)

    def _correction(self, point):
        """Atoms integrate a smooth step far better than a sharp one, and this step leaves no second-order bias."""
        level = np.interp(point, self.corners, self.levels)
        window = min(self.window, 0.9 * level, 0.9 * (1 - level))
        low, high = np.interp([level - window, level + window], self.levels, self.corners)
        bandwidth = min(point - low, high - point) / 4
        if bandwidth < 1e-12:
            return 0
        z = (point - self.points) / bandwidth
        smooth = self.weights @ (special.ndtr(z) + z * _exp(_log_normal_density(z, 0, 1)) / 2)
        # Straight lines are off by less than an atom, so any more would be the smearing of a sharp feature.
        index = np.searchsorted(self.points, point)
        limit = self.spread[max(index - 1, 0) : index + 1].max() / 2
        return np.clip(smooth - level, -limit, limit)


def _complement(hazards):
    """−ln Q from −ln R, and the reverse."""
    hazards = np.clip(hazards, LOWEST, HIGHEST)
    small = -np.log(-np.expm1(-hazards))
    large = -np.log1p(-np.exp(-np.maximum(hazards, 0.5)))
    return np.where(hazards < 0.5, small, large)


def _exp(logarithms):
    """Without overflow, and without the slow path that underflow takes."""
    return np.exp(np.clip(logarithms, -HIGHEST, HIGHEST))


def _log_sum(terms, axis):
    """SciPy's logsumexp is several times slower."""
    peak = terms.max(axis=axis, keepdims=True)
    return np.log(_exp(terms - peak).sum(axis=axis)) + peak.squeeze(axis)


def _log_normal_density(x, mean, sd):
    return -0.5 * ((x - mean) / sd) ** 2 - np.log(sd * np.sqrt(2 * np.pi))


def _tilts(edges, worth):
    """How much the log worth surely rises across each cell: the lesser of what its two halves suggest."""
    if worth is None:
        return np.zeros(len(edges) - 1)
    at_edges = np.interp(edges, *worth)
    at_middles = np.interp((edges[:-1] + edges[1:]) / 2, *worth)
    halves = at_middles - at_edges[:-1], at_edges[1:] - at_middles
    return np.clip(2 * np.median([*halves, np.zeros_like(at_middles)], axis=0), -30, 30)


def _condense(values, log_masses, edges, worth):
    """In each cell, the two-point Gauss rule of the atoms that fall in it. The result is in rising order.

    Under a conflict the masses fall as steeply as their worth rises. The rule is made for the product, which is flat.
    """
    edges = np.unique(edges)
    widths = np.diff(edges)
    values = np.clip(values, edges[0], edges[-1])
    cell = np.searchsorted(edges[1:-1], values)
    offsets = (values - edges[cell]) / widths[cell]
    tilts = _tilts(edges, worth)
    log_masses = log_masses + tilts[cell] * offsets
    peaks = np.full(len(widths), -np.inf)
    np.maximum.at(peaks, cell, log_masses)

    # Relative to its cell's heaviest atom, a mass underflows only if it does not count.
    terms = np.exp(np.maximum(log_masses - peaks[cell], -100))
    sums = [np.bincount(cell, terms, len(widths))]
    for _ in range(3):
        terms *= offsets
        sums.append(np.bincount(cell, terms, len(widths)))
    filled = np.flatnonzero(sums[0])
    total, *moments = np.array(sums)[:, filled]
    mean, second, third = moments / total

    variance = second - mean**2
    spread = variance > 1e-10 * second + 1e-60  # below that, it is rounding error about a point mass
    variance = np.where(spread, variance, 1)
    lean = (third - 3 * mean * second + 2 * mean**3) / (2 * variance)
    far = np.abs(lean) + np.sqrt(lean**2 + variance)
    near = variance / far
    down = np.where(lean > 0, near, far)
    up = np.where(lean > 0, far, near)

    offsets = np.clip(mean[:, None] + spread[:, None] * np.column_stack([-down, up]), 0, 1)
    shares = np.column_stack([up, down]) / (up + down)[:, None]
    shares[~spread] = 1
    kept = np.column_stack([np.ones_like(spread), spread])
    values = edges[filled, None] + widths[filled, None] * offsets
    log_masses = (peaks[filled] + np.log(total))[:, None] + np.log(shares) - tilts[filled, None] * offsets
    return values[kept], log_masses[kept]


class _Grid:
    """Cells in ln H, stretched so that equal steps are finest at the hazards that tests can see."""

    def __init__(self):
        self.knots = self._stretch(np.array([LOWEST, HIGHEST]))
        self.shares = np.array([0.0, 1.0])  # of the cells, below each knot

    @staticmethod
    def _stretch(hazards):
        return np.arcsinh((np.log(hazards) + 3) / 2)

    def edges(self, cells):
        self.steps = np.interp(np.linspace(0, 1, cells + 1), self.shares, self.knots)
        return np.exp(2 * np.sinh(self.steps) - 3)

    def focus(self, hazards, log_posterior):
        """Shares out the next pass's cells among those of the last."""
        widths = np.maximum(np.diff(self.steps), 1e-14)
        cell = np.searchsorted(self.steps[1:-1], self._stretch(hazards))
        masses = np.bincount(cell, _exp(log_posterior - log_posterior.max()), len(widths))
        # A coarse pass can misplace a peak by a cell.
        padded = np.pad(masses / widths, 1)
        neighbours = np.maximum(padded[:-2], padded[2:]) * np.minimum(widths, np.gradient(self.steps)[1:])
        masses = np.maximum(masses, 0.2 * np.minimum(neighbours, np.convolve(masses, [1, 0, 1], "same")))
        # Equal masses serve the distribution function. Lower powers serve tails, and peaks that were underrated.
        demand = np.zeros(len(widths))
        for power, share in ((1, 0.45), (1 / 3, 0.3), (1 / 20, 0.15), (0, 0.1)):
            wanted = widths * (masses / widths) ** power
            demand += share * wanted / wanted.sum()
        self.knots = self.steps
        self.shares = np.append(0, np.cumsum(demand)) / demand.sum()


# A block has two methods. `law(cells)` gives its hazards and their log masses, with the records at and beneath it.
# `focus(log_worth)` is told the worth of each of those atoms: what the rest of the study multiplies it by.


class _Part:
    def __init__(self, pieces):
        self.pieces = pieces  # the log share and the distribution of each member of a mixture
        self.grid, self.worth = _Grid(), None

    def law(self, cells):
        edges = self.grid.edges(cells)
        hazards, log_masses = [], []
        for log_share, piece in self.pieces:
            positions, log_weights = piece.atoms(edges)
            hazards.append(positions)
            log_masses.append(log_share + log_weights)
        self.hazards, self.log_masses = _condense(np.hstack(hazards), np.hstack(log_masses), edges, self.worth)
        return self.hazards, self.log_masses

    def focus(self, log_worth):
        self.worth = self.hazards, log_worth
        self.grid.focus(self.hazards, self.log_masses + log_worth)


class _Pair:
    def __init__(self, first, second, parallel):
        self.members = first, second
        self.additive = _complement if parallel else np.asarray  # either is its own inverse
        self.grid, self.worth = _Grid(), None

    def law(self, cells):
        laws = [member.law(cells) for member in self.members]
        self.terms = [self.additive(hazards) for hazards, _ in laws]
        self.term_masses = [log_masses for _, log_masses in laws]
        self.sums, self.log_masses = _condense(
            np.add.outer(*self.terms).ravel(),
            np.add.outer(*self.term_masses).ravel(),
            self.additive(self.grid.edges(cells)),
            self.worth,
        )
        return self.additive(self.sums), self.log_masses

    def focus(self, log_worth):
        self.worth = self.sums, log_worth
        self.grid.focus(self.additive(self.sums), self.log_masses + log_worth)
        of_pairs = np.interp(np.log(np.add.outer(*self.terms)), np.log(self.sums), log_worth)
        self.members[0].focus(_log_sum(of_pairs + self.term_masses[1], axis=1))
        self.members[1].focus(_log_sum(of_pairs + self.term_masses[0][:, None], axis=0))


class _Copies:
    def __init__(self, unit, copies, need):
        self.unit, self.copies, self.need = unit, copies, need

    def law(self, cells):
        hazards, log_masses = self.unit.law(cells)
        working = np.arange(self.copies + 1)[:, None]
        terms = np.log(special.comb(self.copies, working))
        terms = terms - working * hazards - (self.copies - working) * _complement(hazards)
        log_reliability = _log_sum(terms[self.need :], axis=0)
        log_failure = _log_sum(terms[: self.need], axis=0)
        # The smaller of R and Q is the one that is known to full precision.
        hazards = np.where(log_failure < log_reliability, _complement(-log_failure), -log_reliability)
        return np.clip(hazards, LOWEST, HIGHEST), log_masses

    def focus(self, log_worth):
        self.unit.focus(log_worth)


class _Tested:
    def __init__(self, block, log_likelihood):
        self.block, self.log_likelihood = block, log_likelihood

    def law(self, cells):
        hazards, log_masses = self.block.law(cells)
        self.log_factors = self.log_likelihood(hazards)
        return hazards, log_masses + self.log_factors

    def focus(self, log_worth):
        self.block.focus(log_worth + self.log_factors)


class _Fixed(NamedTuple):
    hazard: float

    def atoms(self, edges):
        return np.array([self.hazard]), np.zeros(1)


class _Density:
    """A density in a coordinate that suits it. `link` maps that coordinate to the hazard, and back."""

    def __init__(self, log_density, knots, link):
        self.log_density, self.knots = log_density, knots
        self.to_hazard, self.from_hazard = link

    def atoms(self, edges):
        knots = np.union1d(self.knots, np.clip(self.from_hazard(edges), self.knots[0], self.knots[-1]))
        halves = np.diff(knots)[:, None] / 2
        points = (knots[:-1, None] + halves * (1 + NODES)).ravel()
        log_weights = (np.log(np.maximum(halves, LOWEST)) + np.log(WEIGHTS)).ravel()
        return self.to_hazard(points), self.log_density(points) + log_weights


_LOG_HAZARD = (_exp, np.log)
_LOG_FAILURE = (lambda x: _complement(-x), lambda hazards: -_complement(hazards))
_LOGIT = (lambda x: np.logaddexp(0, x), lambda hazards: hazards - _complement(hazards))
_PROBIT = (lambda x: -special.log_ndtr(-x), lambda hazards: -special.ndtri_exp(-hazards))


def _knots(centre, scale, count=500):
    """Close near the centre, and far enough out for a density that is infinite at an end."""
    scale = min(scale, 1)
    reach = np.arcsinh(1e4 / scale)
    return centre + scale * np.sinh(np.linspace(-reach, reach, count))


def _beta(a, b):
    def log_density(logit):
        return -a * np.logaddexp(0, logit) - b * np.logaddexp(0, -logit) - special.betaln(a, b)

    return _Density(log_density, _knots(np.log(b / a), np.sqrt(1 / a + 1 / b)), _LOGIT)


def _gamma(shape, rate):
    def log_density(log_hazard):
        scaled = log_hazard + np.log(rate)
        return shape * scaled - np.exp(np.minimum(scaled, 50)) - special.gammaln(shape)

    return _Density(log_density, _knots(np.log(shape / rate), shape**-0.5), _LOG_HAZARD)


def _lognormal_hazard(mu, sigma):
    return _Density(lambda x: _log_normal_density(x, mu, sigma), _knots(mu, sigma), _LOG_HAZARD)


def _lognormal_failure(mu, sigma):
    log_kept = special.log_ndtr(-mu / sigma)
    knots = np.unique(np.minimum(_knots(mu, sigma), 0))
    return _Density(lambda x: _log_normal_density(x, mu, sigma) - log_kept, knots, _LOG_FAILURE)


def _lifetime(model, prior, mission_time, failed, survived):
    """Both models are a standard variate z = origin + slope·ln(t / life). This is the density of z at mission time.

    `failed` and `survived` list times with their counts.
    """
    weibull = model == "weibull"
    fraction = float(prior.get("fraction", 0.1))
    origin = np.log(-np.log1p(-fraction)) if weibull else special.ndtri(fraction)
    slope_mean, slope_sd = _log_range(prior["shape" if weibull else "sigma"])
    if not weibull:
        slope_mean = -slope_mean
    life_mean, life_sd = _log_range(prior["life"])

    def log_survival(z):
        return -np.exp(np.minimum(z, 50)) if weibull else special.log_ndtr(-z)

    def log_failure_density(z):
        return z + log_survival(z) if weibull else _log_normal_density(z, 0, 1)

    def log_joint(z, log_slope):
        slope = np.exp(log_slope)
        log_life = np.log(mission_time) - (z - origin) / slope
        total = _log_normal_density(log_slope, slope_mean, slope_sd) - log_slope
        total += _log_normal_density(log_life, life_mean, life_sd)
        for time, count in failed:
            total += count * (log_failure_density(z + slope * np.log(time / mission_time)) + log_slope - np.log(time))
        for time, count in survived:
            total += count * log_survival(z + slope * np.log(time / mission_time))
        return total

    # In a tail, the slopes that count are few and far from the prior's centre, so each z zooms in on its own.
    knots = _knots(origin, 0.02, count=1200)
    low = np.full(len(knots), slope_mean - 70 * slope_sd)
    high = np.full(len(knots), slope_mean + 70 * slope_sd)
    for count in (48, 24, 24, 72):
        log_slopes, step = np.linspace(low, high, count, axis=1, retstep=True)
        table = log_joint(knots[:, None], log_slopes)
        counts = table >= table.max(axis=1, keepdims=True) - 25
        low = np.where(counts, log_slopes, np.inf).min(axis=1) - step
        high = np.where(counts, log_slopes, -np.inf).max(axis=1) + step
    log_densities = _log_sum(table, axis=1) + np.log(step)
    # The floor keeps the spline from ringing.
    spline = interpolate.CubicSpline(knots, np.maximum(log_densities, log_densities.max() - 20_000))
    return _Density(spline, knots, _LOG_HAZARD if weibull else _PROBIT)


def _log_range(form):
    _only(form, "low", "high")
    low, high = np.log([float(form["low"]), float(form["high"])])
    return (low + high) / 2, (high - low) / (2 * Z_975)


def _log_spread(form):
    _only(form, "median", "error_factor")
    return np.log(float(form["median"])), np.log(float(form["error_factor"])) / Z_95


def _only(mapping, *keys):
    """Ignoring a key would give the right answer to another question."""
    if not isinstance(mapping, dict) or set(mapping) - set(keys):
        raise ValueError(f"The oracle knows only {', '.join(keys)} here: {mapping}")


def _counted(records, key):
    entries = [entry for record in records for entry in record.get(key, [])]
    return [(float(e["time"]), e.get("count", 1)) if isinstance(e, dict) else (float(e), 1) for e in entries]


def _join(blocks, parallel):
    if len(blocks) == 1:
        return blocks[0]
    half = len(blocks) // 2
    return _Pair(_join(blocks[:half], parallel), _join(blocks[half:], parallel), parallel)


class _Reader:
    def __init__(self, study):
        remarks = ("format", "name", "description", "time_unit", "credible_level", "requirements")
        _only(study, "mission_time", "components", "subsystems", "system", "tests", *remarks)
        self.study = study
        self.mission_time = float(study.get("mission_time", 1))
        self.used = set()

    def system(self):
        diagram = self.study.get("system") or next(iter(self.study["components"]))
        system = self._with_trials(self._block(diagram), self._records("system"))
        if {record["of"] for record in self.study.get("tests", [])} - self.used - {"system"}:
            raise ValueError("A record is of a block outside the diagram.")
        return system

    def _records(self, name):
        return [record for record in self.study.get("tests", []) if record["of"] == name]

    def _block(self, block):
        if isinstance(block, str):
            return self._named(block)
        if "copies" in block:
            _only(block, "copies", "of", "need")
            need = block["copies"] if block["need"] == "all" else block["need"]
            return _Copies(self._block(block["of"]), block["copies"], need)
        _only(block, "series", "parallel")
        ((kind, members),) = block.items()
        return _join([self._block(member) for member in members], kind == "parallel")

    def _named(self, name):
        if name in self.used:
            raise ValueError(f"{name} appears twice, so the blocks are not independent.")
        self.used.add(name)
        records = self._records(name)
        if name not in self.study["components"]:
            return self._with_trials(self._block(self.study["subsystems"][name]), records)
        trials = [record for record in records if "trials" in record]
        others = [record for record in records if "trials" not in record]
        return self._with_trials(self._component(self.study["components"][name], others), trials)

    def _component(self, component, records):
        _only(component, "model", "prior", "source", "label", "note")
        model, prior = component["model"], component["prior"]
        if model in ("weibull", "lognormal"):
            _only(prior, "shape", "sigma", "life", "fraction")
            for record in records:
                _only(record, "of", "failed_at", "survived")
            lifetimes = _counted(records, "failed_at"), _counted(records, "survived")
            return _Part([(0, _lifetime(model, prior, self.mission_time, *lifetimes))])
        part = _Part(self._pieces(model, prior))
        for record in records:
            _only(record, "of", "time", "failures")
            part = self._with_time(part, float(record["time"]), record["failures"])
        return part

    def _pieces(self, model, prior):
        match model, prior:
            case _, {"mixture": members}:
                return [
                    (np.log(float(member["share"])) + log_share, piece)
                    for member in members
                    for log_share, piece in self._pieces(model, member["prior"])
                ]
            case "pass_fail", {"beta": [a, b]}:
                piece = _beta(float(a), float(b))
            case "pass_fail", {"fixed": reliability}:
                piece = _Fixed(-np.log(max(float(reliability), LOWEST)))
            case "pass_fail", {"failure_probability": form}:
                piece = _lognormal_failure(*_log_spread(form))
            case "exponential", {"gamma": {"shape": shape, "rate": rate}}:
                piece = _gamma(float(shape), float(rate) / self.mission_time)
            case "exponential", {"failure_rate": form}:
                mu, sigma = _log_spread(form)
                piece = _lognormal_hazard(mu + np.log(self.mission_time), sigma)
            case "exponential", {"mtbf": {"fixed": mtbf}}:
                piece = _Fixed(self.mission_time / float(mtbf))
            case _:
                raise ValueError(f"The oracle has no {model} prior {prior}.")
        return [(0, piece)]

    def _with_time(self, part, time, failures):
        def log_likelihood(hazards):
            rates = hazards / self.mission_time
            return failures * np.log(rates) - rates * time

        return _Tested(part, log_likelihood)

    def _with_trials(self, block, records):
        successes = failures = 0
        for record in records:
            _only(record, "of", "trials", "failures", "successes", "duration")
            if float(record.get("duration", self.mission_time)) != self.mission_time:
                raise ValueError("A trial must last one mission, so that each block has one hazard.")
            failed = record["failures"] if "failures" in record else record["trials"] - record["successes"]
            successes += record["trials"] - failed
            failures += failed
        return _Tested(block, lambda hazards: -successes * hazards - failures * _complement(hazards))
