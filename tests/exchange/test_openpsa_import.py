"""An import means what the model does, says where it does not, or refuses at a line."""

import math
import re
from pathlib import Path

import numpy as np
import pytest
import yaml
from scipy import stats

import relcli
from relcli.exchange.openpsa.importer import import_study
from tests.support import scram
from tests.support.open_psa import MISSION, basic, events, gate, group, house, model, parameter, random_model, tag
from tests.support.scram import needs_scram
from tests.support.studies import exactly

ABC = [basic("a", 0.1), basic("b", 0.2), basic("c", 0.3)]
PAIR = model(gate("top", "and", "a", "b"), *ABC[:2])
WIDE = tag("beta-deviate", 2, 30)


def alone(expression, *definitions):
    return model(gate("top", *events("a")), basic("a", expression), *definitions)


def top(formula, *definitions):
    return model(gate("top", formula), *ABC, *definitions)


def grouped(kind, factors, distribution=0.1, used="xyz"):
    return model(gate("top", "and", *used), group("pumps", kind, "xyz", distribution, factors))


@pytest.fixture
def convert(cli, write):
    """Gives the study as plain YAML reads it, and what was said."""

    def run(*texts, options=()):
        Path("s.yaml").unlink(missing_ok=True)
        outcome = cli("import", *(write(f"m{i}.xml", text) for i, text in enumerate(texts)), "-o", "s.yaml", *options)
        assert (outcome.status, outcome.err) == (0, "")
        return yaml.safe_load(Path("s.yaml").read_text("utf-8")), outcome.text

    return run


def failure():
    return scram.failure_of(relcli.load("s.yaml"), 100)[0]


def comments():
    return " ".join(" ".join(re.findall(r"(?m)^ *#(.*)", Path("s.yaml").read_text("utf-8"))).split())


@needs_scram
def test_random_trees_have_scrams_exact_probability():
    assert [seed for seed in range(12) if not scram.compare_random_model(seed)[0].agrees] == []


@needs_scram
def test_random_trees_with_deviates_have_scrams_mean():
    assert [seed for seed in range(12, 15) if not scram.compare_random_model(seed, 5000)[0].agrees] == []


def test_gates_become_blocks_and_labels_are_kept(convert):
    vote = tag("atleast", *events("a", "b", "c"), tag("event", name="d", type="basic-event"), min=2)
    owner = tag("attributes", tag("attribute", name="room", value="B2"))
    study, _ = convert(
        model(
            gate("top", tag("label", "No flow") + tag("or", tag("gate", name="via"), tag("and", *events("a", "d")))),
            gate("via", tag("label", "Two: #lost") + tag("gate", name="vote")),
            gate("vote", vote),
        ),
        tag("opsa-mef", tag("model-data", *ABC, basic("d", tag("label", "Pump &amp;\n 'motor'"), owner, 0.4))),
    )
    assert study["system"] == {"series": ["via", {"parallel": ["a", "d"]}]}
    assert study["subsystems"] == {"via": "vote", "vote": {"need": 3, "of": ["a", "b", "c", "d"]}}
    assert [study["components"]["d"][key] for key in ("label", "note")] == ["Pump & 'motor'", "room: B2."]
    assert (study["description"], "via (Two: #lost)" in comments()) == ("No flow", True)


def test_a_shared_parameter_is_one_type_that_records_can_be_added_to(convert):
    shared = [parameter("q", WIDE), parameter("alias", parameter("q"))]
    units = [basic("a", parameter("q")), basic("b", parameter("alias")), basic("c", WIDE)]
    study, _ = convert(model(gate("top", "and", *"abc"), *units, *shared))
    assert (study["components"]["b"], "same_as" in study["components"]["c"]) == ({"same_as": "a"}, False)
    Path("s.yaml").write_text(Path("s.yaml").read_text().replace("# - {of", "- {of"))
    assert relcli.assess("s.yaml", draws=100).summary("b", "failure_probability").mean == exactly(3 / 82)


def test_private_names_are_found_as_in_scram(convert):
    inner = [gate("top", "or", "a", "b"), basic("a", 0.5), basic("open", 0.25, role="public")]
    train = tag("define-component", *inner, name="train", role="private")
    study, _ = convert(model(gate("top", "and", "train.top", "a", "open", "tree.c"), train, *ABC))
    assert study["subsystems"] == {"tree.train.top": {"series": ["tree.train.a", "b"]}}
    assert failure() == exactly(0.6 * 0.1 * 0.25 * 0.3)


def test_names_that_are_reserved_or_misread_are_safe(convert):
    names = ["start", "end", "end_", "NO", "on", "null", "y", "1e3", "a: b", "é\u202e"]
    study, said = convert(model(gate("system", "or", *names), *(basic(name, 1e-6) for name in names)))
    assert list(study["components"]) == ["start_", "end__", *names[2:]]
    assert study["components"]["NO"]["prior"] == {"failure_probability": {"fixed": 1e-6}}
    assert "end__: Renamed" in said


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (tag("div", tag("int", value=1), tag("add", 1, 3)), 0.25),
        (tag("ite", tag("lt", 1, 2), 0.3, 0.4), 0.3),
        (tag("switch", tag("case", tag("bool", value="false"), 0.1), tag("exp", tag("neg", 2))), math.exp(-2)),
        (tag("exponential", 1e-3, MISSION), -math.expm1(-0.048)),
        (tag("exponential", 1e-3, 12), -math.expm1(-0.012)),
        (tag("exponential", tag("gamma-deviate", 2, 1e-3), tag("div", MISSION, 2)), 1 - 1.024**-2),
        (tag("exponential", parameter("yearly"), parameter("life")), -math.expm1(-0.2)),
        (tag("Weibull", 100, 2, 8, MISSION), -math.expm1(-0.16)),
        (tag("Weibull", 100, 2, 50, MISSION), 0),
        (WIDE, 2 / 32),
        (tag("uniform-deviate", 0, 1), 0.5),
        (tag("sub", 1, tag("pow", tag("sub", 1, WIDE), 2)), 1 - 30 * 31 / (32 * 33)),
    ],
)
def test_expressions_carry_over(convert, expression, expected):
    units = [parameter("yearly", 0.1, unit="years-1"), parameter("life", 2, unit="years")]
    convert(alone(expression, *units), options=["--mission-time", "2 days"])
    assert failure() == exactly(expected)


def test_both_forms_of_lognormal_and_an_uncertain_weibull(convert):
    def prior(expression):
        convert(alone(expression))
        return relcli.load("s.yaml").components["a"].prior

    sigma = math.log(3) / stats.norm.ppf(0.9)
    by_factor = prior(tag("exponential", tag("lognormal-deviate", 1e-5, 3, 0.9), MISSION))
    assert [by_factor.mu, by_factor.sigma] == exactly([math.log(1e-5) - sigma**2 / 2, sigma])
    by_logs = prior(tag("lognormal-deviate", -9, 0.5)).uncut
    assert [by_logs.mu, by_logs.sigma] == exactly([-9, 0.5])
    wear = prior(tag("Weibull", tag("lognormal-deviate", 9, 0.5), tag("gamma-deviate", 20, 0.1), 0, MISSION))
    assert [wear.life.mu, wear.life.sigma, wear.shape.shape, wear.shape.rate] == exactly([9, 0.5, 20, 10])


def test_house_events_are_worked_in(convert):
    either = tag("or", tag("and", *events("off", "a")), tag("atleast", *events("on", "b", "c"), min=2))
    study, said = convert(top(either, house("on", True), tag("define-house-event", name="off")))
    assert study["system"] == {"series": ["b", "c"]}
    assert all(part in said for part in ("a: Left out, since", "on: Set to true", "off: Set to false"))


def test_one_of_several_tops_is_chosen(convert):
    text = top(tag("or", *events("a", "b")), gate("other", tag("not", *events("c"))))
    _, said = convert(text, options=["--top", "top"])
    assert "c and other: Left out, as no part of 'top'." in said
    assert failure() == exactly(0.28)


@pytest.mark.parametrize(
    ("kind", "factors", "shares"),
    [
        ("beta-factor", [0.2], [0.8, 0, 0.2]),
        ("MGL", [0.2, 0.5], [0.8, 0.05, 0.1]),
        ("MGL", [0.2], [0.8, 0.1, 0]),
        ("alpha-factor", [0.7, 0.2, 0.1], [0.7 / 1.4, 0.2 / 1.4, 0.3 / 1.4]),
        ("phi-factor", [0.7, 0.2, 0.1], [0.7, 0.2, 0.1]),
    ],
)
def test_groups_have_their_models_events(convert, kind, factors, shares):
    one, two, three = (0.1 * share for share in shares)
    pairs = stats.binom.pmf(range(4), 3, two) @ [one**3, one, 1, 1]
    convert(grouped(kind, factors))
    assert failure() == exactly(three + (1 - three) * pairs)
    # Without z, the events of x alone and of x with z are added up.
    _, said = convert(grouped(kind, factors, used="xy"))
    assert failure() == exactly(1 - (1 - two - three) * (1 - (one + two) ** 2))
    assert ("restated for the rest" in said) == (kind != "beta-factor")


REMARKS = {
    "SCRAM's default, 8760 h": alone(tag("exponential", 1e-5, MISSION)),
    "a: The time is not proportional": alone(tag("exponential", 1e-5, 24)),
    "a: Worked out for this mission time": alone(tag("mul", 1e-6, MISSION)),
    "a: relcli cuts the lognormal off at 1, which lowers its mean by 22%": alone(tag("lognormal-deviate", -3, 1.4)),
    "a: The gamma deviate of the probability became the beta": alone(tag("gamma-deviate", 2, 0.01)),
    "a: The beta deviate of the rate became the gamma": alone(tag("exponential", WIDE, MISSION)),
    "a: The product of deviates": alone(tag("mul", WIDE, WIDE)),
    "f: Not in hours": alone(tag("mul", parameter("f"), 1e-9), parameter("f", 20, unit="fit")),
    "makes each event up to 4.4% more likely": grouped("beta-factor", [0.1], tag("exponential", 1e-5, MISSION)),
    "were fixed at their means": grouped("MGL", [WIDE, 0.3]),
    "a and x: The parameter 'q' serves several types": model(
        gate("top", "and", *"axy"),
        basic("a", parameter("q")),
        parameter("q", WIDE),
        group("pumps", "beta-factor", "xy", parameter("q"), [0.1]),
    ),
}


@pytest.mark.parametrize("remark", REMARKS)
def test_another_number_is_told_in_the_output_and_in_the_file(convert, remark):
    _, said = convert(REMARKS[remark])
    assert remark in said
    assert remark in comments()


def chain(length, link):
    return [link(f"n{index}", f"n{index + 1}") for index in range(length)]


LAUGHS = '<!DOCTYPE opsa-mef [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]>\n'
# What is said, the model, and what the place that is given starts with.
REFUSALS = [
    ("no NOT", top(tag("not", *events("a"))), "<not"),
    ("no XOR", top(tag("and", *events("a"), tag("xor", *events("b", "c")))), "<xor"),
    ("'leak' is an event tree", model(gate("t", "or", *"ab"), *ABC, beside=['<define-event-tree name="leak"/>']), "<d"),
    ("<define-substitution>", top(*events("a"), '<define-substitution name="s"/>'), "<define-sub"),
    ("<GLM> is the unavailability", alone(tag("GLM", 0, 1e-5, 0.1, MISSION)), "<GLM"),
    ("<normal-deviate>", alone(tag("normal-deviate", 0.1, 0.01)), "<normal"),
    ("<add> of a deviate", alone(tag("add", WIDE, 0.1)), "<add"),
    ("only a known number", alone(tag("exponential", 1e-5, WIDE)), "<beta"),
    ("too wide for a probability", alone(tag("gamma-deviate", 0.1, 5)), "<define-basic"),
    ("between 0 and 1, but it is 1.5", alone(1.5), "<float"),
    ("out of range", alone(1e-200), "<define-basic"),
    ("must be a number, but it is '0,1'", alone('<float value="0,1"/>'), "<float"),
    ("must be a number, but it is 'NaN'", alone('<float value="NaN"/>'), "<float"),
    ("loose text '0.1'", alone("<float>0.1</float>"), "<float"),
    ("no value that can be computed", alone(tag("div", 1, 0)), "<div"),
    ("error factor above 1", alone(tag("lognormal-deviate", 0.1, 0.5, 0.95)), "<lognormal"),
    ("would not convert", alone(tag("exponential", parameter("f"), MISSION), parameter("f", 9, unit="fit")), "<exp"),
    ("asks for the unit 'years'", alone(tag("exponential", 1, tag("system-mission-time", unit="years"))), "<system"),
    ("'a' has no probability", model(gate("top", *events("a")), basic("a")), "<define-basic"),
    ("Did you mean 'pump'?", top(*events("pmup"), basic("pump", 0.1)), "<event"),
    ("'a' is a basic-event, not a gate", top('<gate name="a"/>'), "<gate"),
    ("write 'tree.x.p'", top(*events("p"), tag("define-component", basic("p", 0), name="x", role="private")), "<e"),
    ("'tree.a' is defined twice", top(*events("a"), house("a", True)), "<define-house"),
    ("gates have a cycle", top(*events("g"), gate("g", "or", "a", "h"), gate("h", "or", "b", "g")), "<define-gate"),
    ("cycle: p -> p", alone(parameter("p"), parameter("p", parameter("p"))), "<parameter"),
    ("several top gates: top and other", top(*events("a"), gate("other", *events("b"))), '<define-gate name="other"'),
    ("'top' always occurs", top(tag("or", *events("a", "on")), house("on", True)), "<define-gate"),
    ("'top' never occurs", top('<constant value="false"/>'), "<define-gate"),
    ("has 2 to draw on", top(tag("atleast", *events("a", "b"), min=3)), "<atleast"),
    ("'a' is twice", top(tag("atleast", *events("a", "b", "a"), min=2)), "<event"),
    ("no attribute `max`", top(tag("atleast", *events("a", "b", "c"), min=1, max=2)), "<atleast"),
    ("no place for a factor", grouped("MGL", [0.1, 0.2, 0.3]), "<factor "),
    ("sum to 0.9", grouped("phi-factor", [0.7, 0.1, 0.1]), "<factors"),
    ("limit of 8", model(gate("t", "or", *"abcdefghi"), group("g", "MGL", "abcdefghi", 0.1, [0.1])), "<define-CCF"),
    ("limit of 100 blocks", top(*events("n0"), *chain(999, lambda a, b: gate(a, "or", b, "a")), basic("n999", 0)), ""),
    ("limit of 100 levels", alone(parameter("n0"), *chain(2000, lambda a, b: parameter(a, parameter(b)))), "<param"),
    ("nested deeper than the limit", top("<or>" * 5000 + "</or>" * 5000), "<or"),
    ("expands none", LAUGHS + PAIR, "["),
    ("expands no entities", '<!DOCTYPE opsa-mef SYSTEM "mef.dtd">\n' + PAIR.replace("0.1", "0.&x;1"), "<float"),
    ("XInclude asks for 'more.xml'", top(*events("a"), '<xi:include href="more.xml"/>'), "<xi:"),
    ("relcli import a.xml --mission-time 24", "<scram><file>a.xml</file><mission-time>24</mission-time></scram>", "<s"),
    ("no Open-PSA model", "<html/>", "<html"),
    ("Close the <and> of line 4", PAIR.replace("</and>", ""), "define-gate>"),
    ("encoding that it declares", '<?xml version="1.0" encoding="rot13"?>' + PAIR, "<?xml"),
]  # fmt: skip


@pytest.mark.parametrize(("said", "text", "place"), REFUSALS, ids=[said for said, _, _ in REFUSALS])
def test_a_refusal_has_its_place_and_its_cause(cli, write, said, text, place):
    outcome = cli("import", write("m.xml", text), "-o", "s.yaml")
    assert (outcome.status, outcome.out, Path("s.yaml").exists()) == (2, "", False)
    found = re.search(rf"(?m)^m\.xml:(\d+):(\d+): .*{re.escape(said)}", outcome.err)
    assert found, outcome.err
    assert text.splitlines()[int(found[1]) - 1][int(found[2]) - 1 :].startswith(place)


def test_all_problems_are_told_at_once(cli, write):
    formula = tag("or", tag("nand", *events("a", "b")), *events("x", "y"))
    text = model(gate("top", formula), *ABC, basic("x", 2), beside=['<define-alignment name="z"/>'])
    assert len(cli("import", write("m.xml", text), "-o", "s.yaml").err.splitlines()) == 4


@pytest.mark.parametrize(
    ("encoding", "prologue"),
    [
        ("utf-8-sig", '\n<?xml version="1.0" encoding="UTF-8"?>'),
        ("utf-16", '<?xml version="1.0" encoding="UTF-8"?>'),
        ("utf-8", '<?xml version="1.0" encoding="UTF-16"?><!DOCTYPE opsa-mef SYSTEM "absent.dtd">'),
        ("shift_jis", "<?xml version='1.0' encoding='Shift_JIS'?>"),
        ("cp1252", "<!DOCTYPE opsa-mef>"),
    ],
)
def test_encodings_and_a_bare_doctype(convert, encoding, prologue):
    text = prologue + alone(tag("label", "5° ± 1") + '<float value="0.1"/>').replace("\n", "\r\n")
    assert convert(text.encode(encoding))[0]["components"]["a"]["label"] == "5° ± 1"


def test_nothing_is_overwritten_and_options_are_checked(cli, write):
    write("m.xml", PAIR)
    write("old.txt", "kept")
    for options in (["-o", "m.xml"], ["-o", "old.txt"], ["m.xml"], ["--top", "a"], ["--mission-time", "0"]):
        assert cli("import", "m.xml", *options).status == 2
    assert {path.name: path.read_text() for path in Path().iterdir()} == {"m.xml": PAIR, "old.txt": "kept"}


def test_a_damaged_model_is_imported_or_refused_at_a_line(write):
    rng, refused = np.random.default_rng(0), 0
    for seed in range(60):
        lines = random_model(seed, is_uncertain=True).splitlines()
        leaves = [index for index, line in enumerate(lines) if line.endswith("/>")]
        figure = rng.choice(["0", "-1", "1", "1e308", "1e-320", "700", "1e999"])
        lines[rng.choice(leaves)] = rng.choice(["", lines[rng.choice(leaves)], *[f'<float value="{figure}"/>'] * 3])
        problems = ()
        try:
            import_study([Path(write("m.xml", "\n".join(lines)))])
        except relcli.InputError as error:
            problems, refused = error.problems, refused + 1
        assert all(problem.where.file == "m.xml" and problem.where.line and problem.remedy for problem in problems)
    assert 10 < refused < 60
