"""How a journal prints a number, and the words that stand around a report's tables."""


def fixed(value, digits=3):
    text = f"{abs(value):,.{digits}f}"
    return f"−{text}" if round(value, digits) < 0 else text


def stars(p):
    return "***" if p < 0.01 else "**" if p < 0.05 else "*" if p < 0.1 else ""


def p_value(p):
    return "<0.001" if p < 0.001 else fixed(p)


def p_equals(p):
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"


def estimate(value, std_error, p, digits=3):
    return f"{fixed(value, digits)}{stars(p)} ({fixed(std_error, digits)})"


def coefficient(fit, term, digits=3):
    """Of a statsmodels fit."""
    return estimate(fit.params[term], fit.bse[term], fit.pvalues[term], digits)


def block(report, slug):
    """A table, for its title, note, spans and groups."""
    return {item.slug: each for item, each in report.document.tables()}[slug]


def figures(report):
    """Without the first page's."""
    document = report.document
    return {item.slug: each for item, each in document.figures() if item is not document.summary.chart}


def slugs(report, step, part=None):
    """The step's tables and figures, in the whole report or in one part of it."""
    items = (item for each in report.document.parts if part in (None, each.key) for item in each.items)
    return [item.slug for item in items if item.slug.startswith(f"{step}-")]


def with_real_unit_roots(transcript):
    """Rounding decides whether a repeated unit root's imaginary part is blank or 0.000."""
    return transcript.replace("| 0.000 | 1.000†", "|  | 1.000†")
