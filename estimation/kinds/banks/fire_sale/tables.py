from estimation.kinds.banks.shared.tables import ORIGIN
from estimation.tables import TableType, amount, bank, count, fraction, key, number, period

_HELD = {"value": amount("Present value of the bonds held"), "sold": amount("Present value sold")}
_SHARE_SOLD = {"share_sold": fraction("Share sold")}
_LOSS = {"loss": amount("Loss on the bonds kept"), "loss_rate": fraction("Loss / bonds kept")}

TABLES = (
    TableType(
        "vertices",
        "The sale's effect at each vertex at which bonds are held.",
        {"years": key("Maturity, in years", "number"), "outstanding": _HELD["value"]} | _SHARE_SOLD,
        alpha=number("Price impact, α"),
        price_fall=fraction("Fall in price"),
        yield_before=fraction("Annual yield before the sale"),
        yield_after=fraction("Annual yield after it"),
        loss=_LOSS["loss"],
    ),
    TableType("holders", "Each holder's sale and loss.", {"entity": bank("Holder")}, _HELD, _LOSS),
    TableType(
        "statistics",
        "The whole market.",
        ORIGIN | {"curve_period": period("Period of the fitted curve"), "n_holders": count("Holders")},
        _HELD | _SHARE_SOLD | _LOSS,
    ),
)
