"""From text, or a SymPy object, to a tree. What the grammar leaves open is settled here."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import lark

from qegen.language.syntax import ast
from qegen.language.syntax.ast import Node, Place, SumRange, joined, nodes_of, numeral, shortened
from qegen.language.syntax.from_sympy import spelled
from qegen.language.syntax.functions import refuse_functions
from qegen.language.syntax.spellings import Token, folded, with_connectives, with_n_as_count
from qegen.language.syntax.tokens import Scanner
from qegen.support.errors import InputError
from qegen.support.limits import MAX_FIELD_DEGREE, MAX_LENGTH, MAX_TOKENS

# The grammar drops these from its rules, which it shows by an underscore before the name.
_UNNAMED = {"OR", "COMMA", "COLON", "IN", "POWER"}
_ROOTS = {"sqrt": 2, "cbrt": 3, "fourth root": 4}
_ARITIES = {"root": 2, "binomial": 2, "factorial": 1, "CRootOf": 2, "abs": 1}
_CALLS = {"binomial": ast.Binomial, "factorial": ast.Factorial, "abs": ast.AbsoluteValue}
_OPEN_ROOT_OF_LETTER = re.compile(r"(?:[²³⁴⁵]?√|[∛∜]|sqrt|cbrt) ?(?!n|P_?[0₀])[^\W\d]\w*")
_STARTS_WITH_LETTER = re.compile(r"(?!sqrt|cbrt)[^\W\d]")


def parse_all(
    sources: Sequence[object],
    *,
    symmetric: bool,
    names: Iterable[str] = (),
    warnings: list[str] | None = None,
    only_products: bool = False,
) -> list[Node]:
    """Read formulas that belong together, unless all are trees already. `symmetric` allows sums.

    `names` are kept whole, and `warnings` is added to. With `only_products`, `f(x)` and `E[x]` are
    products and `/\\` divides.
    """
    if len(parsed := [x for x in sources if isinstance(x, Node)]) == len(sources):
        return parsed
    texts, whole = [], set(names)
    length = count = 0
    for source in sources:
        text, symbols = (source, []) if isinstance(source, str) else spelled(source)
        texts.append(text)
        whole.update(symbols)
        if (length := length + max(len(text), 10)) > MAX_LENGTH:
            raise InputError(f"longer than {MAX_LENGTH:,} characters, which is the limit")
    plain = [folded(text) if only_products else with_connectives(folded(text)) for text in texts]
    is_extended = symmetric and not only_products
    scanners = []
    for text, simpler in zip(texts, with_n_as_count(plain) if is_extended else plain, strict=True):
        scanners.append(Scanner(text, simpler, symmetric, whole, is_extended and "E" not in whole))
        count += len(scanners[-1].run(room=MAX_TOKENS - count))
    if not only_products:
        refuse_functions(scanners, whole, [] if warnings is None else warnings)
    trees = [_parsed(scanner.original, scanner.tokens) for scanner in scanners]
    # In a condition beside E[X^2], the X stands for every value, as x_i does.
    in_means = (x for x in nodes_of(trees, ast.Subscripted) if str(x.index.letter)[0] == "_")
    for letter in sorted({x.stem for x in in_means}):
        if name := ast.letters_in(trees[:1]).get(letter):
            raise name.error(f"{letter} stands both inside and outside a mean")
        trees = [ast.with_index(tree, letter, "i") for tree in trees]
    return trees


def _parsed(text: str, tokens: list[Token]) -> Node:
    if not tokens:
        raise InputError("the formula is empty")
    parser = _parser().parse_interactive("")
    # No error is raised while one of Lark's is handled, which could not be pickled with it.
    for token in tokens:
        fed = lark.Token(f"_{token.kind}" if token.kind in _UNNAMED else token.kind, "")
        fed.value = token
        with suppress(lark.UnexpectedToken):
            parser.feed_token(fed)
            continue
        shown = shortened(text[token.place.start : token.place.end])
        raise token.place.error(f"unexpected '{shown}'")
    with suppress(lark.UnexpectedToken):
        return parser.feed_eof()
    raise InputError("the formula ends too early", text, tokens[-1].place.end)


@cache
def _parser() -> lark.Lark:
    grammar = Path(__file__).with_name("formula.lark").read_text(encoding="utf-8")
    # Lark's lexer stays idle: the Scanner needs more context than a regular lexer has.
    return lark.Lark(grammar, start="formula", parser="lalr", transformer=_TreeBuilder())


def with_token_values(method: Any, name: str, children: list[Any], meta: Any) -> Any:
    """Call the method of a rule with our own tokens, which Lark's carry as their values."""
    return method(*(x.value if isinstance(x, lark.Token) else x for x in children))


def _arithmetic(*nodes: Node) -> tuple[Node, ...]:
    for node in nodes:
        if isinstance(node, ast.Logical):
            raise node.error("expected an expression here, not a relation or a list")
    return nodes


def _operation(kind: Callable[..., Node], place: Place, *operands: Node) -> Node:
    return kind(place.through(operands[-1].place), *_arithmetic(*operands))


def _stack(word: str, place: Place, top: Node, bottom: Node) -> Node:
    if word == "binomial":
        return _operation(ast.Binomial, place, top, bottom)
    reciprocal = _operation(ast.Reciprocal, bottom.place, bottom)
    return ast.Multiplication(place.through(bottom.place), _arithmetic(top, reciprocal))


@lark.v_args(wrapper=with_token_values)
class _TreeBuilder(lark.Transformer[Any, Node]):
    """One method for each rule of the grammar, called as the parser goes, without recursion."""

    def arrow(self, left: Node, arrow: Token, right: Node) -> Node:
        if arrow.value == "implies" and not isinstance(left, ast.Logical):
            raise arrow.place.error("this arrow means 'implies'; write >= for 'at least'")
        kind = ast.Implication if arrow.value == "implies" else ast.Equivalence
        return kind(left.place.through(right.place), left, right)

    def disjunction(self, *parts: Node) -> Node:
        return joined(ast.Disjunction, parts)

    def conjunction(self, *items: Any) -> Node:
        has_semicolon = any(token.value == ";" for token in items[1::2])
        return ast.Conjunction(items[0].place.through(items[-1].place), items[::2], has_semicolon)

    def listing(self, *parts: Node) -> Node:
        return joined(ast.CommaList, parts)

    def negation(self, sign: Token, part: Node) -> Node:
        return ast.Negation(sign.place.through(part.place), part)

    def quantified(self, head: Token, body: Node) -> Node:
        return ast.Quantification(head.place.through(body.place), body, *head.value)

    def guarded(self, head: Token, guard: Node, body: Node) -> Node:
        place, body = guard.place.through(body.place), ast.against_zero(body)
        if head.value[0] == "forall":
            return self.quantified(head, ast.Implication(place, guard, body))
        return self.quantified(head, ast.Conjunction(place, (guard, body)))

    def comparison(self, *items: Any) -> Node:
        for middle in items[2:-1:2]:
            if isinstance(middle, ast.Multiplication) and re.match(r"[01] [^*/·×\\]", middle.text):
                raise middle.parts[1].error("ambiguous: put 'and' or a comma between two relations")
        relations = tuple(token.value for token in items[1::2])
        place = items[0].place.through(items[-1].place)
        return ast.Chain(place, _arithmetic(*items[::2]), relations)

    def membership(self, member: Node, left: Token, low: Node, high: Node, right: Token) -> Node:
        relations = (">=" if left.value == "[" else ">", "<=" if right.value == "]" else "<")
        ends = {}
        for relation, end, outward in zip(relations, (low, high), (-1, 1), strict=True):
            if not isinstance(end, ast.Infinity):
                ends[relation] = end
            elif end.sign != outward:
                raise left.place.error("this interval is empty")
        place = member.place.through(right.place)
        return ast.Membership(place, (member, *ends.values()), tuple(ends))

    def sum(self, first: Node, *items: Any) -> Node:
        terms = (self.signed(*pair) for pair in zip(items[::2], items[1::2], strict=True))
        return joined(ast.Addition, _arithmetic(first, *terms))

    def signed(self, sign: Token, term: Node) -> Node:
        return term if sign.value > 0 else _operation(ast.Negative, sign.place, term)

    def product(self, *items: Node | Token) -> Node:
        """Multiply and divide from left to right. A sum sign takes the rest as its body."""
        if len(items) == 1 and isinstance(items[0], Node):
            return items[0]
        _arithmetic(*(item for item in items if isinstance(item, Node)))
        factors = _factors(items)
        _refuse_ambiguity(factors)
        # From the right, so that each sum sign finds the later ones complete.
        rest: list[_JoinedFactor] = []
        for joint, node in reversed(factors):
            if isinstance(node, _SumSign):
                node = _with_body(node, rest, divisor=joint == "DIVIDE")
            rest.append(_JoinedFactor(joint, node))
        return _multiplied(rest[::-1])

    def power(self, base: Node, exponent: Node) -> Node:
        _refuse_open_root(base)
        return _operation(ast.Power, base.place, base, exponent)

    def raised(self, base: Node, exponent: Token) -> Node:
        return self.power(base, exponent.value)

    def factorial(self, operand: Node, sign: Token) -> Node:
        if isinstance(operand, ast.Factorial) and not operand.bracketed:
            raise sign.place.error("ambiguous: a double factorial; write the product out")
        return _operation(ast.Factorial, operand.place.through(sign.place), operand)

    def leaf(self, token: Token) -> Node:
        return token.value

    def group(self, left: Token, inner: Node, right: Token) -> Node:
        return replace(inner, place=left.place.through(right.place), bracketed=True)

    def absolute(self, left: Token, inner: Node, right: Token) -> Node:
        return self.group(left, _operation(ast.AbsoluteValue, left.place, inner), right)

    def stacked(self, left: Token, top: Node, word: Token, bottom: Node, right: Token) -> Node:
        return self.group(left, _stack(word.value, top.place, top, bottom), right)

    def fraction(self, command: Token, top: Node, bottom: Node) -> Node:
        return _stack(command.value, command.place, top, bottom)

    def call(self, function: Token, argument: Node) -> Node:
        name, place = function.value, function.place.through(argument.place)
        if isinstance(name, Node):
            return _root(place, argument, name)
        if name == "mean":
            return _mean(place, argument)
        if name in _ROOTS:
            is_long = isinstance(argument, ast.Numeral) and argument.value > 9
            if is_long and place.text[place.start] == "\\" and argument.text.isdigit():
                raise argument.error("ambiguous: LaTeX puts one digit under the root; use braces")
            return _root(place, argument, numeral(_ROOTS[name], place))
        arguments = argument.parts if isinstance(argument, ast.CommaList) else (argument,)
        if name in ("min", "max"):
            if len(arguments) < 2:
                raise place.error(f"{name} takes two or more arguments, in brackets")
            return (ast.Minimum if name == "min" else ast.Maximum)(place, _arithmetic(*arguments))
        if len(arguments) != _ARITIES[name] or not argument.bracketed:
            count = "two arguments" if _ARITIES[name] == 2 else "one argument"
            raise place.error(f"{name} takes {count}, in brackets")
        if name in ("root", "CRootOf"):
            return (_root if name == "root" else _root_of)(place, *arguments)
        return _operation(_CALLS[name], place, *arguments)


def _root(place: Place, radicand: Node, index: Node) -> Node:
    return _operation(ast.Power, place, radicand, _operation(ast.Reciprocal, index.place, index))


def _mean(place: Place, term: Node) -> Node:
    """Read `E[X^2]` as the sum of the X_i^2, divided by n."""
    letters = ast.letters_in(_arithmetic(term)).keys() - {"n"}
    if len(letters) != 1 or letters & set("PMEe"):
        raise place.error(
            "a mean takes a polynomial in one letter, as in E[X^2]; E*(...) multiplies"
        )
    index = f"_{term.depth}"
    body = ast.with_index(term, letters.pop(), index)
    total = ast.BigSum(place, body, SumRange("indices", (index,)), bracketed=True)
    count = ast.BasisElement(place, "P", ast.Index(None, 0))
    return ast.Multiplication(place, (total, ast.Reciprocal(place, count)), bracketed=True)


def _root_of(place: Place, polynomial: Node, which: Node) -> Node:
    """Read `CRootOf(x^3 - x - 1, 0)`, the way in which SymPy and qegen print a real root."""
    coefficients = [Fraction(0)] * (MAX_FIELD_DEGREE + 1)
    for term in polynomial.parts if isinstance(polynomial, ast.Addition) else (polynomial,):
        coefficient, exponent = _monomial(term)
        if exponent not in range(MAX_FIELD_DEGREE + 1):
            raise term.error(f"CRootOf takes degrees up to {MAX_FIELD_DEGREE}, which is the limit")
        coefficients[int(exponent)] += coefficient
    letters = {node.name for node in nodes_of([polynomial], ast.Name)}
    if len(letters) != 1 or not isinstance(which, ast.Numeral) or which.value.denominator != 1:
        raise place.error("CRootOf takes a polynomial in one letter and the number of a real root")
    return ast.RootOf(place, tuple(coefficients), int(which.value))


def _monomial(term: Node) -> tuple[Fraction, Fraction]:
    """Return the coefficient and the exponent."""
    match term:
        case ast.Negative(operand=rest):
            coefficient, exponent = _monomial(rest)
            return -coefficient, exponent
        case ast.Multiplication(parts=(ast.Numeral(value=factor), rest)):
            coefficient, exponent = _monomial(rest)
            return factor * coefficient, exponent
        case ast.Power(left=ast.Name(), right=ast.Numeral(value=exponent)):
            return Fraction(1), exponent
        case ast.Name():
            return Fraction(1), Fraction(1)
        case ast.Numeral(value=value) if value.denominator == 1:
            return value, Fraction(0)
    raise term.error("CRootOf takes an expanded polynomial with integer coefficients")


class _SumSign(Node):
    """A sum or product sign that has not yet been given its body."""

    operator: type[ast.BigOperator]
    over: SumRange


class _JoinedFactor(NamedTuple):
    joint: str  # "TIMES", "DIVIDE", or "" where the factors only stand side by side
    node: Node


def _factors(items: Sequence[Node | Token]) -> list[_JoinedFactor]:
    factors = []
    joint = ""
    for item in items:
        if isinstance(item, Node) or item.kind == "BIG":
            node = item if isinstance(item, Node) else _SumSign(item.place, *item.value)
            factors.append(_JoinedFactor(joint, node))
            joint = ""
        elif item.kind == "SIGN":
            factors.append(_JoinedFactor("TIMES", numeral(item.value, item.place)))
        else:
            joint = item.kind
    return factors


def _with_body(sign: _SumSign, rest: list[_JoinedFactor], *, divisor: bool) -> Node:
    """Take the body off `rest`, which holds the later factors with the nearest last."""
    if not rest or rest[-1].joint:
        raise sign.error(f"this {sign.operator.word} has no body; put the body in brackets")
    body = [rest.pop()]
    first = body[0].node
    is_raised_call = isinstance(first, ast.Power) and first.left.bracketed and not first.bracketed
    if is_raised_call and sign.text in ("sum", "prod") and first.place.start == sign.place.end:
        raise first.error(
            f"ambiguous: write ({sign.text}(...))^k or {sign.text}((...)^k) to place the exponent"
        )
    sensitive = divisor or sign.operator is not ast.BigSum
    while rest:
        if sensitive and isinstance(rest[-1].node, ast.BigOperator) and not rest[-1].node.bracketed:
            break
        body.append(rest.pop())
    over = sign.over._replace(sensitive=sensitive and len(body) > 1)
    return sign.operator(sign.place.through(body[-1].node.place), _multiplied(body), over)


def _multiplied(factors: list[_JoinedFactor]) -> Node:
    parts = (ast.Reciprocal(x.place, x) if joint == "DIVIDE" else x for joint, x in factors)
    return joined(ast.Multiplication, parts)


def _refuse_ambiguity(factors: list[_JoinedFactor]) -> None:
    for position, (joint, node) in enumerate(factors[1:], 1):
        before = factors[position - 1]
        if joint or isinstance(before.node, _SumSign):
            continue
        if _is_literal(before.node) and _is_numeric_fraction(node):
            raise node.error("ambiguous: a mixed number or a product; write + or * before this")
        if _STARTS_WITH_LETTER.match(node.place.text, node.place.start):
            _refuse_open_root(before.node)
        if _may_be_exponent(before.node, node):
            raise node.error("expected an operator before this number, such as * or ^")
        if before.joint == "DIVIDE" and _may_divide(factors[position - 2].node, before.node, node):
            raise node.error(
                "ambiguous: this factor could multiply or divide; write a/(b c) or (a/b) c"
            )


def _refuse_open_root(node: Node) -> None:
    """Outside LaTeX, nothing shows where the root of `√ab` or of `√a^2` ends."""
    is_of_letter = isinstance(node, ast.Power) and isinstance(node.left, ast.Name | ast.Subscripted)
    if is_of_letter and _OPEN_ROOT_OF_LETTER.fullmatch(*node.place):
        raise node.error("ambiguous: put brackets around what stands under this root")


def _may_be_exponent(before: Node, factor: Node) -> bool:
    """Copying from a page turns a raised digit into `(a+b)2` or `a 2`."""
    first = factor.left if isinstance(factor, ast.Power) else factor
    if not _is_literal(first) or first.place.start != factor.place.start:
        return False
    if _is_literal(before) or before.place.end == factor.place.start:
        return True
    return first is factor and (before.bracketed or isinstance(before, ast.Name | ast.Subscripted))


def _may_divide(dividend: Node, divisor: Node, factor: Node) -> bool:
    """Tell `1/ab`, `a/2b` and `1/n(n-1)` from `1/2a`, `(n-1)/2 P3` and `3/(n-2)e3`."""
    if _has_variables(divisor):
        return True
    if divisor.place.end != factor.place.start:
        return False
    return _has_variables(dividend) or not (_is_literal(divisor) or _has_variables(factor))


def _has_variables(tree: Node) -> bool:
    found = nodes_of([tree], ast.Name, ast.Subscripted, ast.BigOperator, _SumSign)
    return not all(map(ast.is_n, found))


def _is_literal(node: Node) -> bool:
    return isinstance(node, ast.Numeral) and not node.bracketed


def _is_numeric_fraction(node: Node) -> bool:
    if not (isinstance(node, ast.Multiplication) and re.match(r"\\.{0,4}frac", node.text)):
        return False
    return {*map(type, node.walk())} <= {ast.Multiplication, ast.Reciprocal, ast.Numeral}
