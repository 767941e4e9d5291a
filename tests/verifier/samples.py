"""Small certificates of version 2, written by hand so that no search is needed."""

from qegen.verifier.questions import Question


def values(first, last=None, step=1):
    return {"first": str(first), "last": last and str(last), "step": str(step)}


def certificate(question, *, n=None, start=None, proofs=(), failures=()):
    return {
        "format": "qegen-certificate",
        "version": 2,
        **question.to_json(),
        "n": n and str(n),
        "from": start and str(start),
        "verdict": "fails" if failures else "holds",
        "holds_for": [part["n"] for part in proofs],
        "complete": True,
        "proofs": list(proofs),
        "failures": list(failures),
    }


def at_one_n(question, n, *links):
    part = {"n": values(n, n), "in": "variables", "links": list(links)}
    return certificate(question, n=n, proofs=[part])


def failure(among, *blocks, link=0):
    return {"n": among, "link": link, "point": [{"value": x, "count": k} for x, k in blocks]}


def step(kind, **keys):
    return {"step": kind, **{key.rstrip("_"): value for key, value in keys.items()}}


ABC = dict.fromkeys("abc", 1)
SORTED = step("order", moves=[{"a": "b", "b": "a"}, {"b": "c", "c": "b"}], least="3*a + 2*b + c")
GAPS = step("substitute", put={"b": "a + u", "c": "a + u + v"}, where={"u": "b - a", "v": "c - b"})
HALVED = [[step("subdivide", at=dict.fromkeys(x, "1"), then=[[], []])] for x in ("yz", "xz", "xy")]
SQUARED = [
    step(
        "identity", left="(a - b)^2", right="(a + b + 2*r1)*claim", modulo="r1^2 - a*b", claim=True
    )
]


def for_every_n(question, proof):
    part = {"n": values(2), "in": "totals", "links": [proof]}
    return certificate(question, start=2, proofs=[part])


IN_X = [step("cells", variables=["x"])]
LOGARITHM = step(
    "logarithms",
    weights={"P1": "1", "n": "-1"},
    logarithms=[{"weight": "1", "powers": {"T1": -1}}],
    at="1",
    low="0",
    high=None,
    then=[*[[]] * 14, IN_X, [step("substitute", put={"T1": "1"}, where={})]],
)


def blocks(*names):
    return [{"value": name, "count": f"m{name}"} for name in names]


def in_blocks(names, **powers):
    put = {total: " + ".join(f"m{x}*{x}^{k}" for x in names) for total, k in powers.items()}
    return step("substitute", put=put, where={})


AT_ZERO = {"bound": "0", "count": "k"}
IN_PLANE = [step("cells", variables=["my", "y"])]
IN_COUNT = [step("cells", variables=["my"])]

SAMPLES = {
    "term": for_every_n(
        Question("sum(1/x_i) >= n", ("P1 = n",), "nonneg"),
        [
            step(
                "term",
                weights={"T1": "1", "P1": "1", "n": "-2"},
                relation=">=",
                then=[IN_X, [step("substitute", put={"P1": "n"}, where={})]],
            )
        ],
    ),
    "logarithms": for_every_n(
        Question("P1 >= n", ("prod(x_i) = 1",), "nonneg"),
        [step("product", total="T1", relation=">", then=[[], [], [LOGARITHM]])],
    ),
    "ordering": at_one_n(
        Question("a/(b+c) + b/(c+a) + c/(a+b) >= 3/2", (), "nonneg", ("a", "b", "c")),
        3,
        [SORTED, GAPS],
    ),
    "homogenising": at_one_n(
        Question("a b c <= 1", ("a + b + c = 3",), "nonneg"),
        3,
        [step("homogenise", by="1/3*(a + b + c)", weights=ABC), SORTED, GAPS],
    ),
    "quotients": at_one_n(
        Question("(a - 1 + 1/b)(b - 1 + 1/c)(c - 1 + 1/a) <= 1", ("a b c = 1", "a, b, c > 0")),
        3,
        [
            step(
                "substitute",
                put={"a": ["x", "y"], "b": ["y", "z"], "c": ["z", "x"]},
                where={"x": "a", "y": "1", "z": ["1", "b"]},
            ),
            step("subdivide", at=dict.fromkeys("xyz", "1"), then=HALVED),
        ],
    ),
    "roots": at_one_n(
        Question("a + b >= 2 sqrt(a b)", (), "nonneg"),
        2,
        [
            step(
                "cases",
                on="a + b + 2*r1",
                relations=[">", "="],
                then=[
                    SQUARED,
                    [
                        step("forget", facts=["r1"]),
                        step("identity", left="claim", right="2*a + 2*b - (a + b + 2*r1)"),
                    ],
                ],
            )
        ],
    ),
    "naming": at_one_n(
        Question("a + b >= 2", ("a b = 1",), "nonneg"),
        2,
        [
            step("name", as_={"x": "a", "y": "b"}, root=2),
            step("substitute", put={"a": "x^2", "b": "y^2"}, where={}),
            step("divide", fact="x^2*y^2 - 1", by="x*y + 1"),
            step("identity", left="claim", right="(x - y)^2 + 2*(x*y - 1)"),
        ],
    ),
    "denominator": at_one_n(
        Question("x/(2 - x) >= 2x - 1", ("x <= 2",)),
        1,
        [step("divide", fact="claim", by="(x - 1)^2")],
    ),
    "absolute": at_one_n(
        Question("abs(a) + max(a, b) >= 0"),
        2,
        [
            step(
                "alternatives",
                index=0,
                then=[[step("identity", left="claim", right="(r1 + a) + (r2 - a)")]] * 2,
            )
        ],
    ),
    "circle": at_one_n(
        Question("-2 <= a + b <= 2", ("a^2 + b^2 = 2",)),
        2,
        *[[step("cells", variables=["a", "b"])]] * 2,
    ),
    "strict": at_one_n(
        Question("a^2 + b^2 > a b"),
        2,
        [
            step("order", moves=[{"a": "-a", "b": "-b"}], least="-b"),
            step(
                "scale",
                fix="b",
                weights={"a": 1, "b": 1},
                then=[
                    [step("substitute", put={"b": b}, where={}), step("cells", variables=["a"])]
                    for b in "10"
                ],
            ),
        ],
    ),
    "irrational_point": certificate(
        Question("a^3 + b^3 > 2 sqrt(2)", ("a^2 + b^2 = 2",), "nonneg"),
        n=2,
        failures=[failure(values(2, 2), ("sqrt(2)", "1"), ("0", "1"))],
    ),
    "large_n": certificate(
        Question(r"\prod_i (1 + x_i) <= 2", ("P1 = 1", "0 <= x_i <= 1")),
        n=10**18,
        failures=[failure(values(10**18, 10**18), (f"1/{10**18}", str(10**18)))],
    ),
    "integers": certificate(
        Question("(2n - 5)^2 P1^2 >= P1^2"),
        start=2,
        proofs=[
            {
                "n": values(2),
                "in": "totals",
                "links": [
                    [
                        step(
                            "integers",
                            on="n - 2",
                            then=[[step("identity", left="claim", right="4*P1^2*(n - 2)*(n - 3)")]]
                            * 2,
                        )
                    ]
                ],
            }
        ],
    ),
    "family": certificate(
        Question("P2 >= 1/2", ("P1 = 1",)),
        start=2,
        proofs=[
            {
                "n": values(2, 2),
                "in": "variables",
                "links": [
                    [
                        step(
                            "cases",
                            on="x1",
                            relations=[">=", "<"],
                            then=[[step("cells", variables=["x1", "x2"])]] * 2,
                        )
                    ]
                ],
            }
        ],
        failures=[
            failure(values(3, None, 2), ("1/n", "n")),
            failure(values(4, None, 2), ("1/(2n)", "n/2"), ("3/(2n)", "n/2")),
        ],
    ),
    "values in squares": for_every_n(
        Question("6 P6 + P2^3 >= 5 P2 P4"),
        [
            step("values", blocks=blocks("y"), held=[1], low=AT_ZERO, power=2),
            in_blocks("y", P2=1, P4=2, P6=3),
            step("divide", fact="claim", by="my*y^3"),
            step("integers", on="my - 2", then=[IN_COUNT, IN_COUNT]),
        ],
    ),
    "values by power sums": for_every_n(
        Question("P1^5 >= P5", domain="nonneg"),
        [
            step("values", blocks=blocks("y"), held="sums", low=AT_ZERO),
            in_blocks("y", P1=1, P5=5),
            step("divide", fact="claim", by="my*y^5"),
            step("integers", on="my", then=[[], IN_COUNT]),
        ],
    ),
    "values with a single block": for_every_n(
        Question("P3 <= 1", ("P2 = 1", "P1 = 0")),
        [
            step("values", blocks=blocks("y", "z"), held=[1, 2], single=True),
            in_blocks("yz", P1=1, P2=2, P3=3),
            step(
                "integers",
                on="mz",
                then=[
                    [
                        step("substitute", put={"mz": "0"}, where={}),
                        *IN_PLANE,
                    ],
                    [
                        step("substitute", put={"mz": "1"}, where={}),
                        step("substitute", put={"z": "-my*y"}, where={}),
                        step("integers", on="my", then=[IN_PLANE, IN_PLANE]),
                    ],
                ],
            ),
        ],
    ),
    "values with an extreme": for_every_n(
        Question("P1 <= n max(x_1, ..., x_n)"),
        [
            step("values", blocks=blocks("y"), held=[1], high=blocks("z")[0]),
            in_blocks("yz", P1=1, n=0),
            step("substitute", put={"T1": "z"}, where={}),
            step("identity", left="claim", right="my*(z - y)"),
        ],
    ),
    "equal": at_one_n(
        Question("(a + b + c)^3 + 9abc >= 4(a + b + c)(ab + bc + ca)", domain="nonneg"),
        3,
        [step("equal", variables=list("abc"), held=[1], low="0", then=[[], [], []])],
    ),
}
