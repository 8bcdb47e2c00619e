"""Conditions and effects, within the result of `relcli run`."""

from pydantic import Field

from relcli.results.common import Amount, Json, SummaryJson


class EffectUnknownJson(Json):
    stated: str | None = Field(description="The range in the study. Null for a lot, whose prior is the scatter's.")
    prior: SummaryJson | None = Field(description="Before the records.")
    posterior: SummaryJson = Field(description="After them.")
    tested: bool = Field(description="Whether it is in some record's likelihood; for a scatter, whether two lots are.")


class EffectUnknownsJson(Json):
    """Those that the law does not have are null, or empty."""

    factor: EffectUnknownJson | None = Field(description="For each `per` of the condition, or everywhere.")
    power: EffectUnknownJson | None = Field(description="The exponent.")
    arrhenius: EffectUnknownJson | None = Field(description="The activation energy, in eV.")
    scatter: EffectUnknownJson | None = Field(description="The sd of the logarithm of a lot's factor.")
    levels: dict[str, EffectUnknownJson] = Field(description="The factor of each level; for lots, also of a `new` one.")


class EffectJson(EffectUnknownsJson):
    law: str = Field(description="Its key in the study.")
    condition: str | None = Field(description="What it depends on.")
    per: float | None = Field(description="The step of the condition that `factor` is for.")
    of: list[str] = Field(description="The component types that it acts on.")
    passed_over: list[str] = Field(description="Those within its blocks that no factor can act on.")
    source: str | None = Field(description="Where its prior came from.")
    each: dict[str, EffectUnknownsJson] = Field(description="By type, where each has unknowns of its own.")


class ConditionEvidenceJson(Json):
    """A block's records at one value, or in a bin of values."""

    of: str = Field(description="The block.")
    low: float | str = Field(description="The value, or the lowest in the bin.")
    high: float | str = Field(description="The same, or the highest.")
    stated: bool = Field(description="False for records that are at the reference because they give no value.")
    records: int = Field(description="How many there are.")
    trials: Amount = Field(description="Their trials, and the units in their life data.")
    time: Amount = Field(description="Their time on test.")
    failures: Amount = Field(description="Their failures.")
    expected_failures: float | None = Field(description="At the posterior median. Null if some record is discounted.")


class ConditionJson(Json):
    reference: float | str | None = Field(description="What the priors describe. Null for lots.")
    mission: float | str | dict[str, float] = Field(description="The value in the question, or the shares of a mix.")
    unit: str | None = Field(description="Of a number.")
    evidence: list[ConditionEvidenceJson] = Field(description="The records that it bears on.")
