"""Certificates of version 2: no change makes one that proves something false, or takes long."""

import json
import random
from pathlib import Path

import pytest

import qegen
from qegen.verifier import work
from qegen.verifier.certificate import check_certificate
from qegen.verifier.proof_trees import KINDS
from qegen.verifier.questions import Question
from qegen.verifier.reading import CertificateTooLarge, Rejected
from tests.matrices import IN_CI
from tests.verifier.samples import SAMPLES, at_one_n, certificate, failure, step, values
from tests.verifier.test_verifying import changed, places

FOLDER = Path(__file__).parents[1] / "proofs" / "certificates" / "version_2"
ODD_VALUES = [..., None, True, -1, 0, 2, 1.5, "", "0", "1", "-1", "claim", "a", [], {}, [[]], ["0"]]

# Each changes the question of a sample, so that what it claims is false.
FALSE = [
    ("ordering", {"statement": "a/(b+c) + b/(c+a) + c/(a+b) >= 3/2 + 1/10^9"}),
    ("ordering", {"statement": "a/(b+c) + b/(c+a) + c/(a+b) <= 3/2"}),
    ("ordering", {"statement": "a/(b+c) + b/(c+a) + 999c/(1000a+1000b) >= 3/2"}),
    ("ordering", {"statement": "a/(-b-c) + b/(-c-a) + c/(-a-b) >= -3/2"}),
    ("ordering", {"strict": True}),
    ("ordering", {"domain": "real"}),
    ("homogenising", {"given": []}),
    ("homogenising", {"given": ["a + b + c >= 3"]}),
    ("homogenising", {"given": ["a + b + c = 3 or a = 2"]}),
    ("homogenising", {"statement": "a b c < 1"}),
    ("homogenising", {"domain": "real"}),
    ("quotients", {"given": ["a b c = 1"]}),
    ("quotients", {"given": ["a b c = 8", "a, b, c > 0"]}),
    ("roots", {"domain": "real"}),
    ("roots", {"statement": "a + b > 2 sqrt(a b)"}),
    ("roots", {"statement": "a + b >= 2 (a b)^(1/3)"}),
    ("naming", {"domain": "real"}),
    ("naming", {"given": ["a b <= 1"]}),
    ("denominator", {"given": []}),
    ("denominator", {"given": ["x >= 2"]}),
    ("denominator", {"statement": "x/(x - 2) >= 1 - 2x"}),
    ("absolute", {"statement": "abs(a) + min(a, b) >= 0"}),
    ("absolute", {"statement": "abs(a) + max(a, b) > 0"}),
    ("circle", {"statement": "-2 <= a + b < 2"}),
    ("circle", {"statement": "-2 <= a + b = 2"}),
    ("circle", {"given": ["a^2 + b^2 != 2"]}),
    ("strict", {"asks_origin": True}),
    ("strict", {"statement": "a^2 + b^2 > 2 a b"}),
    ("strict", {"statement": "a^2 + b^2 > a b + b^3"}),
    ("irrational_point", {"statement": "a^3 + b^3 > 1"}),
    ("irrational_point", {"statement": "a^3 + b^3 >= 2"}),
    ("irrational_point", {"given": ["a^2 + b^2 = 2", "a/b >= 0", "b = 0 or a = 9"]}),
    ("irrational_point", {"given": ["a^2 + b^2 = 2", "a + b = 9"]}),
    ("large_n", {"statement": r"\prod_i (1 + x_i) <= 2.72"}),
    ("large_n", {"given": ["P1 = 1", "x_i = 0"]}),
    ("integers", {"statement": "(2n - 7)^2 P1^2 >= 2 P1^2"}),
    ("integers", {"statement": "(2n - 6)^2 P1^2 >= P1^2"}),
    ("integers", {"from": "1", "statement": "(2n - 5)^2 P1^2 (n - 3/2) >= 0"}),
    ("family", {"statement": "P2 >= 1/n"}),
    ("family", {"statement": "P2 >= 1/2 - (n - 2)(n - 3)(n - 4)(n - 5)(n - 6)"}),
    ("family", {"given": ["P1 = 1", "x_i (2n - 21) x_i < 0"]}),
    ("family", {"given": ["P1 = 1", "n != 101"]}),
    ("family", {"from": "1"}),
    ("family", {"holds_for": [values(2, 3)]}),
    ("family", {"verdict": "holds"}),
    ("family", {"failures": [failure(values(3), ("1/(2n)", "n/2"), ("3/(2n)", "n/2"))]}),
    ("family", {"failures": [failure(values(3), ("1/n", "9 - n"), ("1/n", "2n - 9"))]}),
    ("family", {"n": "2"}),
    ("ordering", {"n": "4"}),
    ("term", {"statement": "sum(1/x_i) > n"}),
    ("term", {"domain": "real"}),
    ("term", {"given": ["P1 >= n"]}),
    ("logarithms", {"statement": "P1 >= n + 1/n^9"}),
    ("logarithms", {"domain": "real"}),
    ("logarithms", {"given": ["prod(x_i) <= 1"]}),
    ("values in squares", {"statement": "6 P6 + P2^3 >= 5.001 P2 P4"}),
    ("values by power sums", {"domain": "real"}),
    ("values with a single block", {"statement": "P3 <= 0.999"}),
    ("values with an extreme", {"statement": "P1 <= n min(x_1, ..., x_n)"}),
    ("equal", {"domain": "real"}),
    ("equal", {"statement": "(a + b + c)^3 + 8.99abc >= 4(a + b + c)(ab + bc + ca)"}),
    ("homogenising", {"n": None, "from": "3"}),
]


def is_accepted(record):
    try:
        check_certificate(record)
    except Rejected:
        return False
    return True


def mutations(record, count):
    """Change one value inside a proof or a failure: to something odd, or to a value nearby."""
    inside = [(path, x) for path, x in places(record) if len(path) > 2]
    inside = [(path, x) for path, x in inside if path[0] in ("proofs", "failures")]
    rng = random.Random(0)
    for path, value in rng.choices(inside, k=count):
        nearby = [x for _, x in inside if type(x) is type(value)]
        nearby += [f"-{value}", f"{value} + 1"] if isinstance(value, str) else []
        yield changed(record, path, rng.choice(rng.choice([ODD_VALUES, nearby])))


@pytest.mark.parametrize("name", SAMPLES)
def test_a_sample_is_accepted_and_no_change_in_it_crashes(name):
    assert is_accepted(SAMPLES[name])
    assert False in [is_accepted(x) for x in mutations(SAMPLES[name], 60 if IN_CI else 10)]


@pytest.mark.parametrize(("name", "change"), FALSE)
def test_a_false_claim_is_refused_however_its_proof_is_changed(name, change):
    record = SAMPLES[name] | change
    assert not is_accepted(record)
    assert not any(map(is_accepted, mutations(record, 30 if IN_CI else 2)))


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.json")), ids=lambda path: path.stem)
def test_stored_certificates_of_version_2_still_open(path):
    record = json.loads(path.read_text())
    proved = check_certificate(record)
    assert [values(*x) for x in proved.holds_for] == record["holds_for"] and proved.complete


def test_the_stored_certificates_use_every_kind_of_step():
    records = [json.loads(path.read_text()) for path in FOLDER.glob("*.json")]
    assert {x for path, x in places(records) if path[-1:] == ("step",)} >= KINDS.keys()


def test_a_failure_at_the_origin_needs_it_to_be_asked():
    def is_failure(**options):
        point = failure(values(2, 2), ("0", "2"))
        return is_accepted(certificate(Question("P2 > 0", **options), n=2, failures=[point]))

    assert is_failure(asks_origin=True) and not is_failure()


def test_neighbours_are_not_evaluated_by_blocks():
    def is_failure(statement):
        point = failure(values(2, 2), ("1", "1"), ("-1", "1"))
        return is_accepted(certificate(Question(statement), n=2, failures=[point]))

    assert is_failure(r"\sum_i x_i x_{i+1} >= 0")
    assert not is_failure(r"\sum_i (x_i x_{i+1} + x_i^2) <= 3")


def with_steps(*steps):
    return at_one_n(Question("a^2 + b^2 >= a b"), 2, list(steps))


def nested(depth):
    proof = []
    for _ in range(depth):
        proof = [step("forget", facts=[], then=[proof])]
    return proof


def with_point(statement, *blocks):
    n = sum(int(count) for _, count in blocks)
    return certificate(Question(statement), n=n, failures=[failure(values(n, n), *blocks)])


BLOATED = {
    "power": with_steps(step("identity", left="(a + b + 1)^2000", right="0")),
    "text": with_steps(step("identity", left="a + " * 10**5 + "a", right="0")),
    "brackets": with_steps(step("identity", left="(" * 999 + "a" + ")" * 999, right="0")),
    "number": with_steps(step("identity", left="(" + "9" * 9999 + ")^9", right="0")),
    "steps": with_steps(*[step("forget", facts=[])] * 10**4),
    "depth": with_steps(*nested(251)),
    "root": with_steps(step("name", as_={"u": "a^2"}, root=10**30)),
    "ray": with_steps(*[step("subdivide", at={"a": "1", "b": "7" * 40_000})]),
    "resultant": with_steps(
        step("identity", left="(a^3 + a*b + b^3 + 1)^14 + a^2", right="0"),
        step("cells", variables=["a", "b"]),
    ),
    "close roots": with_steps(
        step(
            "cases",
            on="a^90 - 2*(100000*a - 1)^2",
            relations=[">=", "<"],
            then=[[step("cells", variables=["a"])], []],
        ),
    ),
    "statement": at_one_n(Question("(a + b)^9^9 >= 0"), 2, []),
    "variables": at_one_n(Question("P1^6 >= 0"), 200, []),
    "alternatives": at_one_n(
        Question(
            "a >= 0", (f"({' and '.join(f'(a > {k} or a < -{k})' for k in range(40))}) or a = 0",)
        ),
        1,
        [],
    ),
    "tower": with_point("((a^999)^999)^999 <= b", ("3", "1"), ("1", "1")),
    "elementary": with_point("e900 < 0", ("3/7", str(10**9)), ("5", "1")),
    "binomial": with_point("binomial(a, 10^6) < 0", ("1/3", "1")),
}


@pytest.mark.parametrize("name", BLOATED)
def test_a_bloated_certificate_is_past_a_limit(name, monkeypatch):
    monkeypatch.setattr(work, "MOST_WORK", 200_000)
    with pytest.raises(CertificateTooLarge):
        check_certificate(BLOATED[name])


def test_a_division_that_would_make_vast_numbers_is_not_tried():
    a, b = work.ring_of("ab").gens()
    assert work.quotient(a**2000 + b, a - 10**3000 * b - 1) is None


def test_verify_shows_the_whole_question(cli, tmp_path):
    (path := tmp_path / "proof.json").write_text(
        json.dumps(SAMPLES["homogenising"] | {"variables": [*"abc"]})
    )
    assert cli("verify", path).out.splitlines() == [
        "valid",
        "  statement  a b c <= 1",
        "  given      a + b + c = 3",
        "  over       n = 3 nonnegative variables (a, b, c)",
        "  verdict    holds",
    ]
    record = json.loads(cli("verify", path, "--json").out)
    assert [record[x] for x in ("n", "given", "variables")] == ["3", ["a + b + c = 3"], [*"abc"]]
    assert "origin" in str(qegen.verify(SAMPLES["strict"]))
