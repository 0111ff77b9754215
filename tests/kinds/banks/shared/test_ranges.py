"""`lint` holds a literal rate to the range that `run` enforces, and each key has one name and one unit."""

import pandas as pd
import pytest

from estimation.errors import InputError
from estimation.runs.inputs import InputFile, Inputs
from estimation.runs.study import prepare
from tests.support import ROOT, run_spec, table


def linted(example, old, new):
    path = ROOT / "specs" / f"{example}.yaml"
    text = path.read_text(encoding="utf-8")
    assert old in text
    inputs = Inputs(InputFile(path.name, text.replace(old, new).encode()), path, {})
    prepare(inputs)  # `run` goes on, and fails that step alone.
    try:
        prepare(inputs, foresee=True)
    except InputError as error:
        return {f"{fault.place.rsplit('.', 1)[1]}: {fault.message}" for fault in error.faults}
    return set()


def test_every_literal_out_of_its_range_is_reported_with_a_remedy():
    income = "      tax_rate: 0.3\n      retention: 0.5"
    assert linted("systemic_stress", income, "      tax_rate: 30\n      retention: -1 / 2") == {
        "tax_rate: This is a fraction between 0 and 1. For 30%, write 0.3.",
        "retention: This is a fraction between 0 and 1. Correct it.",
    }


@pytest.mark.parametrize(
    ("old", "new", "faults"),
    [
        ("renewal: 0.8", "renewal: 4", set()),
        (
            "renewal: 0.8",
            "renewal: 4.1",
            {"renewal: This is a fraction between 0 and 4. For 4.1%, write 0.041."},
        ),
        (
            "{interest_rate: 0.023",
            "{rate: 2.3",
            {"rate: This is a fraction between -1 and 1. For 2.3%, write 0.023."},
        ),
    ],
)
def test_the_range_follows_the_key_and_the_frequency(old, new, faults):
    assert linted("systemic_stress", old, new) == faults


def test_a_given_curve_can_be_in_percent():
    holders = pd.DataFrame({"bank": ["A", "B"], "quarter": "2019Q4", "bonds_y1": [50.0, 70]})
    spec = "title: Sale\ndata: {d: {entity: bank, time: quarter}}\nsteps:" + "".join(
        f"\n  {name}: {{kind: fire_sale, bands: {{y1: 12}}, sellers: {{A: 1}}, curve: {curve}}}"
        for name, curve in (
            ("fraction", "{level: 0.04, slope: -0.02, curvature: 0.01}"),
            ("percent", "{level: 4, slope: -2, curvature: 1, unit: percent}"),
        )
    )
    results = run_spec(spec, d=holders)
    pd.testing.assert_frame_equal(
        table(results, "percent", "vertices"), table(results, "fraction", "vertices")
    )
