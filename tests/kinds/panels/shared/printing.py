"""Numbers as a reader expects to see them, written without the report's own code."""


def fixed(value, digits=3):
    return f"{round(value, digits) + 0.0:,.{digits}f}".replace("-", "−")


def stars(p):
    return "***" if p < 0.01 else "**" if p < 0.05 else "*" if p < 0.1 else ""


def p_text(p):
    return "<0.001" if p < 0.001 else f"{p:.3f}"
