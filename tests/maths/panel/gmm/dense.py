"""GMM as a textbook writes it: a stacked matrix for each unit, an explicit H, and a loop for every sum."""

from collections import defaultdict

import numpy as np


def _value(values, unit, period):
    return values[unit, period] if period >= 0 else np.nan


def _instrument_row(unit, period, in_differences, groups, iv, settings):
    """By (tests that leave the column out, what tells it from other columns)."""
    row, when = {}, None if settings.collapse else period
    for number, group in enumerate(groups):
        if in_differences:
            for lag in (lag for lag in group.lags if lag <= period):
                row[(group.name,), (number, lag, when)] = group.values[unit, period - lag]
        else:
            source = period - max(group.lags[0] - 1, 0)
            change = _value(group.values, unit, source) - _value(group.values, unit, source - 1)
            row[(group.name, "levels"), (number, when)] = change
    for name, values in iv.items():
        row[("iv",), name] = values[unit, period] - (values[unit, period - 1] if in_differences else 0)
    if not in_differences:
        row[(), "const"] = 1.0
        if settings.time_effects:
            row[(), period] = 1.0
    elif settings.time_effects and not settings.system:
        row[("iv",), period], row[("iv",), period - 1] = 1.0, -1.0
    return row


def _stack(data, groups, iv, settings):
    present = data.complete & np.all([~np.isnan(values) for values in [data.dependent, *iv.values()]], axis=0)
    identity = np.eye(len(data.periods))
    design = np.nan_to_num(data.regressors)
    extra = [np.ones(len(identity))] * settings.system + list(identity) * settings.time_effects
    columns, units = defaultdict(lambda: len(columns)), []
    for unit in range(len(data.units)):
        periods = [int(period) for period in np.flatnonzero(present[unit])]
        layout = [(period, True) for period in periods if period - 1 in periods]
        layout += [(period, False) for period in periods if settings.system]
        if layout:
            transform = np.array([identity[t] - identity[t - 1] * differenced for t, differenced in layout])
            rows = [_instrument_row(unit, *place, groups, iv, settings) for place in layout]
            rows = [{columns[key]: value for key, value in row.items()} for row in rows]
            x = transform @ np.column_stack([design[unit], *extra])
            units.append((layout, rows, x, transform @ np.nan_to_num(data.dependent[unit]), transform))
    stacked, independent = np.vstack([unit[2] for unit in units]), []
    for column in range(stacked.shape[1]):
        if np.linalg.matrix_rank(stacked[:, [*independent, column]]) > len(independent):
            independent.append(column)
    return list(columns), [
        (
            layout,
            np.nan_to_num([[row.get(column, 0.0) for column in range(len(columns))] for row in rows]),
            x[:, independent],
            y,
            transform @ transform.T,
        )
        for layout, rows, x, y, transform in units
    ]


def _inverse(matrix):
    return np.linalg.pinv(matrix, rcond=1e-11, hermitian=True)


def _rank(matrix):
    return np.linalg.matrix_rank(matrix, rtol=1e-11, hermitian=True)


def _gmm(zx, zy, weight):
    bread = np.linalg.inv(zx.T @ weight @ zx)
    estimates = bread @ zx.T @ weight @ zy
    return estimates, bread, (zy - zx @ estimates) @ weight @ (zy - zx @ estimates)


def _autocorrelation(units, estimates, influence, covariance, order):
    total, squares, gradient, moments = 0, 0, 0, 0
    for layout, z, x, y, _ in units:
        residuals = y - x @ estimates
        by_place = dict(zip(layout, residuals, strict=True))
        earlier = np.array([by_place.get((t - order, True), 0.0) * differenced for t, differenced in layout])
        product = earlier @ residuals
        total, squares = total + product, squares + product**2
        gradient, moments = gradient + earlier @ x, moments + z.T @ residuals * product
    return total / np.sqrt(squares - 2 * gradient @ influence @ moments + gradient @ covariance @ gradient)


def dense_gmm(data, groups, iv, settings):
    """Estimates, standard errors, the instruments' rank, and each test's statistic and degrees of freedom."""
    columns, units = _stack(data, groups, {each.name: each.values for each in iv}, settings)
    zx = sum(z.T @ x for _, z, x, _, _ in units)
    zy = sum(z.T @ y for _, z, _, y, _ in units)
    zhz = sum(z.T @ h @ z for _, z, _, _, h in units)
    weight = _inverse(zhz)
    first, bread, criterion = _gmm(zx, zy, weight)
    scores = [z.T @ (y - x @ first) for _, z, x, y, _ in units]
    spread = sum(np.outer(score, score) for score in scores)
    estimates, influence = first, bread @ zx.T @ weight
    covariance = influence @ spread @ influence.T

    weight = _inverse(spread)
    second, bread, hansen = _gmm(zx, zy, weight)
    if settings.steps == 2:
        estimates, influence = second, bread @ zx.T @ weight
        d = np.zeros_like(bread)
        for j in range(len(d)):
            half = sum(np.outer(unit[1].T @ unit[2][:, j], g) for unit, g in zip(units, scores, strict=True))
            d[:, j] = influence @ (half + half.T) @ weight @ (zy - zx @ second)
        covariance = bread + d @ bread + bread @ d.T + d @ covariance @ d.T

    changes = np.concatenate([(y - x @ first)[[row[1] for row in layout]] for layout, _, x, y, _ in units])
    df = _rank(zhz) - len(first)
    tests = {"hansen": (hansen, df), "sargan": (criterion / (np.mean(changes**2) / 2), df)}
    for order in (1, 2):
        tests[f"ar{order}"] = (_autocorrelation(units, estimates, influence, covariance, order), None)
    for name in {name for owners, _ in columns for name in owners}:
        keep = np.array([name not in owners for owners, _ in columns])
        if np.linalg.matrix_rank(zx[keep]) == len(first):
            restricted = _gmm(zx[keep], zy[keep], _inverse(spread[keep][:, keep]))[2]
            tests[name] = (hansen - restricted, _rank(zhz) - _rank(zhz[keep][:, keep]))
    shown = len(data.terms) + settings.system
    return estimates[:shown], np.sqrt(np.diag(covariance))[:shown], _rank(zhz), tests
