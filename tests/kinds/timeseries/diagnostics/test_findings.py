import pytest

from tests.kinds.timeseries.shared.economy import ECONOMY, dated, run
from tests.kinds.timeseries.shared.printed import p_equals
from tests.kinds.timeseries.shared.textbook import constant, lags_of, var
from tests.support import said, table

PAIR = ["credit", "output"]
FIT = var(ECONOMY[PAIR], 1, constant(ECONOMY))
WITH_OIL = var(ECONOMY[PAIR], 1, constant(ECONOMY), lags_of(ECONOMY[["oil"]], [1]))


def diagnose(significance=0.05, model=None, frame=ECONOMY, **options):
    steps = {
        "model": {"kind": "var", "series": PAIR, "lags": 1} | (model or {}),
        "tests": {"kind": "diagnostics", "model": "model", **options},
    }
    return run(steps, frame, significance=significance)


def first_said(code, threshold, **options):
    """The finding that appears as the significance passes the threshold."""
    assert said(diagnose(0.99 * threshold, **options), "tests", code) == []
    (text,) = said(diagnose(1.01 * threshold, **options), "tests", code)
    return text


@pytest.mark.parametrize(
    ("option", "name", "p_values"),
    [
        ("lm", "LM", {h: FIT.lm(h).p for h in (2, 3, 4)}),
        ("breusch_godfrey", "Edgerton-Shukur", {h: FIT.edgerton_shukur(h).p for h in (2, 3)}),
        ("portmanteau", "adjusted portmanteau", {h: FIT.portmanteau(h, 4, True).p for h in (3, 5)}),
    ],
)
def test_the_lowest_p_value_times_the_lags_tested_must_be_significant(option, name, p_values):
    lag = min(p_values, key=p_values.get)
    text = first_said("residual_autocorrelation", len(p_values) * p_values[lag], **{option: list(p_values)})
    assert text == (
        f"warning: The residuals are autocorrelated: the {name} test at lag {lag} gives "
        f"{p_equals(p_values[lag])}. Add lags, a missing driver or seasonal dummies."
    )


def test_of_several_lags_that_reject_the_strongest_is_named():
    p_values = {h: FIT.edgerton_shukur(h).p for h in (2, 3, 4)}
    assert max(p_values.values()) < 0.45 / 3
    (text,) = said(diagnose(0.45, breusch_godfrey=[2, 3, 4]), "tests", "residual_autocorrelation")
    assert f"at lag {min(p_values, key=p_values.get)} gives {p_equals(min(p_values.values()))}." in text


def test_with_exogenous_terms_the_portmanteau_decides_only_if_no_lm_test_could_be_computed():
    p = WITH_OIL.portmanteau(3, 4, adjusted=True).p
    options = {"model": {"exog": "lag(oil, 1)"}, "portmanteau": 3}
    assert first_said("residual_autocorrelation", p, lm=60, **options).endswith("with 'breusch_godfrey'.")
    assert said(diagnose(1.01 * p, lm=2, **options), "tests", "residual_autocorrelation") == []
    assert said(diagnose(0.2, lm=2, portmanteau=3), "tests", "residual_autocorrelation")


def test_arch_is_noted_from_its_p_value_on():
    p = FIT.arch(2).p
    text = first_said("residual_heteroskedasticity", p)
    assert text.startswith("note: The residuals' variance changes over time: ")
    assert f"the ARCH test at lag 2 gives {p_equals(p)}." in text


def test_doornik_hansen_judges_normality():
    frame = ECONOMY.assign(output=ECONOMY.output + 4 * (ECONOMY.index >= "2012Q1"))
    p = table(diagnose(frame=frame), "tests", "tests").set_index("test").p_value["doornik_hansen"]
    text = first_said("residuals_not_normal", p, frame=frame)
    assert text.startswith(
        f"note: The residuals are not normal: the Doornik-Hansen test gives {p_equals(p)}."
    )


def test_the_tests_that_could_not_be_computed_are_listed():
    assert said(diagnose(lm=59), "tests", "test_not_applicable") == []
    (text,) = said(diagnose(lm=60, arch=20), "tests", "test_not_applicable")
    assert text.startswith("note: Some tests could not be computed: LM at lag 60 and ARCH at lag 20.")


@pytest.mark.parametrize(
    ("frequency", "periods", "order", "lag"),
    [
        ("Q", 62, 1, 8),  # Two years.
        ("Q", 62, 6, 10),  # A year beyond the model's lags.
        ("M", 62, 2, 20),  # A third of the 60 observations.
        ("Q", 23, 6, 7),  # The least that leaves degrees of freedom.
    ],
)
def test_the_portmanteaus_default_lag_suits_the_calendar_the_model_and_the_sample(
    frequency, periods, order, lag
):
    frame = dated(ECONOMY[:periods].to_dict("list"), "2005-04", frequency)
    tests = table(diagnose(model={"lags": order}, frame=frame), "tests", "tests")
    assert list(tests.lag[tests.test == "portmanteau"]) == [lag]
