"""The same panel gives the same values in every layout, and however it is split into files."""

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

import estimation
from tests.data.reading.helpers import stacked

SERIES = ["npl", "roa"]


def panel(seed, n_units, n_periods, frequency, gaps):
    """Every unit, period and series keeps some value, since no layout can show those that have none."""
    random = np.random.default_rng(seed)
    periods = pd.period_range("2011-04", periods=n_periods, freq=frequency).astype(str)
    index = pd.MultiIndex.from_product(
        [[f"Bank {unit}" for unit in "ABCDEF"[:n_units]], periods], names=["bank", "t"]
    )
    values = random.normal(5, 2, (n_units, n_periods, 2)).round(6)
    values[1:, 1:][random.random((n_units - 1, n_periods - 1, 2)) < gaps] = np.nan
    return (
        pd.DataFrame(values.reshape(-1, 2), index, SERIES)
        .sample(frac=1, random_state=seed % 2**32)
        .reset_index()
    )


def layouts(frame):
    """Each layout's files and keys."""
    melted = frame.melt(["bank", "t"], var_name="item")
    wide = melted.pivot(index=["bank", "item"], columns="t", values="value")
    across = melted.pivot(index=["t", "item"], columns="bank", values="value")
    long, pivot = {"entity": "bank", "time": "t"}, {"names": "item"}
    by_period = frame.groupby("t")
    eurostat = wide.map(lambda value: ": " if value != value else f"{value} p")
    eurostat.index = pd.Index(map(",".join, wide.index), name="geo,item\\TIME_PERIOD")
    return {
        "long": ({"a.csv": frame.to_csv(index=False)}, long),
        "a file for each bank": (
            {f"{bank}.csv": own.to_csv(index=False) for bank, own in frame.groupby("bank")},
            long,
        ),
        "a file for each series": (
            {f"{name}.csv": frame[["bank", "t", name]].to_csv(index=False) for name in SERIES},
            long,
        ),
        "overlapping files": (
            {
                "a.csv": frame[1:].to_csv(index=False),
                "b.csv": frame[:-1].to_csv(index=False, sep=";", decimal=","),
            },
            long,
        ),
        "series in rows": (
            {"a.csv": melted.dropna().to_csv(index=False)},
            long | {"pivot": pivot | {"values": "value"}},
        ),
        "wide": ({"a.csv": wide.to_csv()}, {"layout": "wide", "entity": "bank", "pivot": pivot}),
        "eurostat": (
            {"a.tsv": eurostat.to_csv(sep="\t")},
            {"layout": "wide", "entity": "geo", "pivot": pivot},
        ),
        "units across": ({"a.csv": across.to_csv()}, {"layout": "units_across", "time": "t"}),
        "bulletins": (
            {f"{t}.csv": f"Bulletin\nAs of {t}\n" + across.loc[t].to_csv() for t in by_period.groups},
            {"layout": "units_across", "time_cell": "A2"},
        ),
        "bulletins with banks down": (
            {f"{t}.csv": f"{t}\n" + own.drop(columns="t").to_csv(index=False) for t, own in by_period},
            {"entity": "bank", "time_cell": "A1"},
        ),
    }


@settings(max_examples=25)
@given(
    st.integers(0, 2**32),
    st.integers(2, 5),
    st.integers(2, 7),
    st.sampled_from("YQM"),
    st.sampled_from([0, 0.3]),
)
def test_every_layout_gives_the_same_grid(seed, n_units, n_periods, frequency, gaps):
    frame = panel(seed, n_units, n_periods, frequency, gaps)
    for layout, (files, keys) in layouts(frame).items():
        data = stacked(files, **keys)
        for name in SERIES:
            expected = frame.pivot(index="bank", columns="t", values=name)
            assert (list(data.units), list(data.periods.astype(str))) == (
                list(expected.index),
                list(expected),
            ), layout
            np.testing.assert_array_equal(data.columns[name].values, expected, err_msg=layout)


def test_every_layout_gives_the_same_estimates(tmp_path):
    step = {"kind": "panel", "formula": "npl ~ lag(npl, 1) + roa", "estimators": ["fe", "mg"]}
    found = []
    for layout, (files, keys) in layouts(panel(0, 6, 30, "Q", 0.05)).items():
        (tmp_path / layout).mkdir()
        for name, content in files.items():
            (tmp_path / layout / name).write_text(content)
        data = {"banks": {"file": str(tmp_path / layout / "*"), **keys}}
        found.append(
            estimation.run({"title": "T", "data": data, "steps": {"m": step}}).table("m", "coefficients")
        )
    assert len(found[0]) == 6
    for other in found[1:]:
        pd.testing.assert_frame_equal(other, found[0], check_exact=True)
