"""What the words of a header or a label suggest that it stands for."""

import re
from collections.abc import Sequence
from typing import Literal

from estimation.data.reading.cells import unaccented

Role = Literal["unit", "measure", "remark"]

_UNIT = re.compile(
    r"ban[ckq]|entit|entidad|institu|firm|compan|empresa|countr|\bpais|\bstate\b|province|region|econom(y|ies)\b"
    r"|\b(geo|cty|area|location|lei|cert|rssd|idrssd|ticker|iso[23]?c?)\b|geopolitical"
)
_MEASURE = re.compile(
    r"indica|\bindic\b|measure|serie|variable|\bitem\b|concept|account|cuenta|\bconta\b|rubro|subject|metric"
    r"|\b(adj|adjustment|transformation|transaction)\b"
)
_KIND = re.compile(r"\b(d?type|tipo|attribute|freq|frequency|instrument|maturity)\b")
"""Of a measure if it tells apart a unit's rows, and otherwise of the unit."""
_UNIT_OF_MEASURE = re.compile(
    r"^(units?|unidad(e|es)?|scale|currency|moneda|powercode)\b(?! (id|name|labou?r|root|cost|price))"
    r"|unit (of )?m(easure|ult)"
)
_REMARK = re.compile(r"\b(flags?|status|conf|comments?|notes?|footnotes?|decimals|last update|action)\b")
_GENERIC = re.compile(r"name|nombre|\b(unit|id|code)\b")
_BANK = re.compile(r"\b(ban(k|co|ca|que)|bancorp|caja|cooperativa|financiera|plc|ltd|inc|ag)\b|^bp? ?\.? ")
_RATIO = re.compile(
    r"%|\b(ratio|rate|share|percent|pct|roa|roe|car|margin|tasa|indice|morosidad|porcentaje)\b"
)
_QUANTITY = re.compile(
    r"\b(assets?|loans?|deposits?|capital|equity|income|gdp|npl|inflation|unemployment|growth|index|euros?|dollars?"
    r"|millions?|activos?|cartera|creditos?|depositos?|patrimonio|rentabilidad|liquidez|pib|usd|eur)\b"
)


def words(header: str) -> str:
    return unaccented(header.casefold()).replace("_", " ")


def role_of_header(header: str) -> Role | None:
    """None for one such as `Name`, `Code` or `Unit`, which may be of anything."""
    text = words(header)
    if _REMARK.search(text):
        return "remark"
    if is_unit_of_measure(header) and text != "unit":
        return "measure"
    return (
        "unit" if _UNIT.search(text) else "measure" if _MEASURE.search(text) or _KIND.search(text) else None
    )


def role_of_labels(texts: Sequence[str]) -> Role | None:
    """By the words in a third of them or more."""
    texts = [words(text) for text in texts[:200]]
    measures = sum(bool(_RATIO.search(text) or _QUANTITY.search(text)) for text in texts)
    banks = sum(bool(_BANK.search(text)) for text in texts)
    return (
        None
        if 3 * max(measures, banks) < len(texts) or measures == banks
        else "unit"
        if banks > measures
        else "measure"
    )


def names_measures(header: str) -> bool:
    return role_of_header(header) == "measure" and _MEASURE.search(words(header)) is not None


def is_generic(header: str) -> bool:
    return _GENERIC.search(words(header)) is not None


def is_value_header(header: str) -> bool:
    """One that says nothing of what the values are."""
    return (
        re.match(
            r"obs value\b|(values?|valor|valeur|wert|valore|amount|importe"
            r"|monto|saldo|dato|obs|observation)$",
            words(header),
        )
        is not None
    )


def is_unit_of_measure(header: str) -> bool:
    return _UNIT_OF_MEASURE.search(words(header)) is not None


def names_a_ratio(header: str) -> bool:
    return _RATIO.search(words(header)) is not None
