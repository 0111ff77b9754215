import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estimation.spec.expressions import Expression, Formula, Terms
from estimation.spec.syntax import PRECEDENCE, Apply, Constant, Name, spell, with_lag


@pytest.mark.parametrize(
    ("written", "terms"),
    [
        ("lag(x, 0:2)", ["x", "lag(x, 1)", "lag(x, 2)"]),
        ("lag( diff(x),1 )+a : b", ["lag(diff(x), 1)", "a:b"]),
        ("lag(x, 1:2):z", ["lag(x, 1):z", "lag(x, 2):z"]),
        ("lag(lag(x), 2) + diff(x, 1) + diff(x, k = 4)", ["lag(x, 3)", "diff(x)", "diff(x, 4)"]),
        ("x**2 + (a - b) + during(2008Q4,2009Q2)", ["x ** 2", "a - b", "during(2008Q4, 2009Q2)"]),
        ("año + notional + order", ["año", "notional", "order"]),
    ],
)
def test_terms_have_one_spelling(written, terms):
    assert list(Terms(written).terms) == terms


@pytest.mark.parametrize(
    ("written", "base", "lag"),
    [
        ("x", "x", 0),
        ("lag(diff(gdp), 2)", "diff(gdp)", 2),
        ("100 * log(lag(y, 1))", "100 * log(y)", 1),
        ("lag(a, 1):lag(b, 3)", "a:lag(b, 2)", 1),
        ("lag(a, 1):during(2008)", "lag(a, 1):during(2008)", 0),
    ],
)
def test_a_term_knows_what_it_lags(written, base, lag):
    assert (Expression(written).base, Expression(written).lag) == (base, lag)


@pytest.mark.parametrize(
    ("written", "advice"),
    [
        ("y ~ a * b", "a product is 'a:b'"),
        ("y ~ x - 1", "Terms are joined by '+'"),
        ("y ~ 1 + x", "the constant is included"),
        ("y ~ x + lag(x, 0:1)", "'x' appears twice"),
        ("y ~ lag(y, 0:1)", "on both sides"),
        ("y = x", "not a formula"),
        ("y ~ lgo(x)", "Did you mean 'log'?"),
        ("y ~ x^2", "Write a power as '**'"),
        ("y ~ lag(x, -1)", "whole number from 0 to 400"),
        ("y ~ lag(x, 1.5)", "whole number from 0 to 400"),
        ("y ~ lag(x, 1:99999999)", "whole number from 0 to 400"),
        ("y ~ lag(x, 1:400):lag(z, 1:400)", "more than 1,000 terms"),
        ("y ~ Real GDP", "give it a name under 'columns'"),
        ("y ~ (0 < x < 1)", "a < b and b < c"),
        ("lag(y, 1:2) ~ x", "stands for several series"),
        ("y ~ " + "(" * 500 + "x" + ")" * 500, "more than 100 operations deep"),
        ("y ~ (" + "+".join(["x"] * 2000) + ")", "more than 100 operations deep"),
        ("y ~ __import__('os').system('true')", "no function '__import__'"),
        ("y ~ x.__class__", "Cannot read"),
    ],
    ids=lambda text: text[:30],
)
def test_a_bad_formula_is_refused_with_advice(written, advice):
    with pytest.raises(ValueError, match=r".") as refusal:
        Formula(written)
    assert advice in str(refusal.value)


LEAVES = st.sampled_from([Name("a"), Name("b"), Constant(2.0), Constant(0.5), Constant(1e-7)])
BINARY = st.sampled_from(sorted(PRECEDENCE.keys() - {"not", "negate"}))
TREES = st.recursive(
    LEAVES,
    lambda inner: st.one_of(
        st.builds(Apply, BINARY, st.tuples(inner, inner)),
        st.builds(Apply, st.sampled_from(["not", "negate", "log"]), st.tuples(inner)),
        st.builds(with_lag, inner, st.integers(1, 3)),
    ),
    max_leaves=10,
)


@settings(derandomize=True, deadline=None, max_examples=200)
@given(TREES)
def test_a_tree_survives_being_spelt_and_read_again(tree):
    assert Expression(spell(tree)).tree == tree


PIECES = [
    "x",
    "lag(",
    "during(",
    "where(",
    ")",
    "(",
    ",",
    ":",
    "1",
    "2008Q4",
    "1e999",
    "-",
    "+",
    "**",
    " not ",
    "<",
    "٣",
]


@settings(derandomize=True, deadline=None, max_examples=400)
@given(st.one_of(st.text(max_size=20), st.lists(st.sampled_from(PIECES), max_size=12).map("".join)))
def test_any_text_is_either_refused_or_read_to_a_stable_spelling(text):
    terms = ()
    with contextlib.suppress(ValueError):
        terms = Terms(text).terms
    assert [Expression(str(term)) for term in terms] == list(terms)
