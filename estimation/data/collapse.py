"""A time series made from a panel: its sums and means across units, as the columns of another data set."""

from functools import partial

import numpy as np

from estimation.data.building import check_expression
from estimation.data.calendar import frequency_name
from estimation.data.dataset import Dataset
from estimation.data.observations import FileColumn, Observations
from estimation.results import Preparation, Reading
from estimation.spec.document import Place, SpecDocument
from estimation.spec.schema import Collapse
from estimation.words import count


def collapsed(panel: Dataset, options: Collapse, document: SpecDocument, place: Place) -> Observations | None:
    """Over the panel's sample. Faults go to `document`."""
    if not panel.units:
        document.report(
            (*place, "data"), f"'{panel.name}' is not a panel. To use its series, join it instead."
        )
        return None
    columns = {}
    for name, expression in options.series.items():
        here = (*place, "series", name)
        if not check_expression(panel, expression, document, here, partial(panel.as_variable, expression)):
            continue
        values = panel.as_variable(expression).on(panel.periods, panel.units)
        if len(values) > 1:
            document.report(
                here, f"{expression} differs between units. Use unit_sum, unit_mean or unit_weighted_mean."
            )
        columns[name] = FileColumn(values)
    if len(columns) < len(options.series) or any(len(column.values) > 1 for column in columns.values()):
        return None
    definitions = "; ".join(f"{name} = {expression}" for name, expression in options.series.items())
    detail = f"Across the {count(len(panel.units), 'unit')} of {panel.name}: {definitions}"
    return Observations(
        panel.periods,
        None,
        np.asarray(panel.present.any(axis=0, keepdims=True)),
        columns,
        lambda *_: {},
        Reading(
            format="",
            frequency=frequency_name(panel.periods),
            rows_read=0,
            preparation=[Preparation(action="Collapsed", detail=detail)],
        ),
        is_simulated=panel.is_simulated,
    )
