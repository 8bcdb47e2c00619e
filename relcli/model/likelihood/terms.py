"""The parts of a likelihood."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from relcli.errors import Problem
from relcli.model.evidence import Counts, Evidence
from relcli.model.graph import Node, Unknown

# Past this many shared failures, a start that has absorbed only the successes lies too far from the posterior.
FEW_FAILURES = 10


@dataclass(frozen=True)
class Term:
    """A part of the log-likelihood."""

    node: Node
    blocks: tuple[str, ...]  # whose records it comes from
    ceiling: float = math.inf  # which it cannot exceed; 0 for the log of a probability


@dataclass(frozen=True)
class Anchor:
    """Says that a record makes an unknown's improper prior proper, even if that record is left to the sampler."""

    time: float  # typical of one failure
    fixes: frozenset[Unknown]  # the uncertain fixes that stand between the unknown and every such record
    factor: Node | None = None  # the k of one such record, if an effect acts on it


class Guard(NamedTuple):
    """No answer is given if the posterior takes a node below some value."""

    node: Node
    least: float
    problem: Problem


class Planned(NamedTuple):
    """The outcome of a test that has not been run yet."""

    block: str
    hazard: Node
    counts: Counts
    anchored: tuple[Unknown, ...] = ()  # whose improper priors its time on test makes proper


@dataclass(frozen=True)
class Likelihood:
    own: Mapping[Unknown, Evidence]  # what bears on one unknown alone
    terms: Sequence[Term]  # what ties several together, and is left to the sampler
    anchors: Mapping[Unknown, Anchor]
    errors: Sequence[Node]  # by how much each thinned table's log-likelihood is out
    guards: Sequence[Guard]
