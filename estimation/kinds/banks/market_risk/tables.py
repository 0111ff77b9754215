from estimation.kinds.banks.shared.tables import BANK, LOSS, ORIGIN
from estimation.tables import SCENARIO, TableType, amount, count, fraction, key, number, period

_SOURCE = {"source": key("`valuation`, `repricing`, `exchange_rate` or `total`")}

TABLES = (
    TableType(
        "shocks",
        "The size of each scenario's shocks.",
        SCENARIO,
        level=fraction("Change in the curve's level"),
        slope=fraction("Change in its slope"),
        curvature=fraction("Change in its curvature"),
        exchange_rate=fraction("Rise in the price of foreign currency"),
    ),
    TableType(
        "losses",
        "The system's losses, net of gains.",
        SCENARIO | _SOURCE | LOSS,
        n_losing=count("Banks that lose"),
        gross_loss=amount("Loss of those banks alone"),
    ),
    TableType("bank_losses", "Each bank's losses.", SCENARIO, BANK, _SOURCE, LOSS),
    TableType(
        "bands",
        "The system's cash flows and interest-rate losses, by maturity.",
        SCENARIO,
        band=key("Maturity band"),
        start=number("Shortest maturity, in months"),
        end=number("Longest maturity, in months"),
        inflows=amount("Cash inflows"),
        outflows=amount("Cash outflows"),
        net=amount("Inflows − outflows"),
        valuation=amount("Valuation loss"),
        repricing=amount("Repricing loss"),
    ),
    TableType(
        "curves",
        "The yield curve under each scenario that moves it. The curve before any shock has a null scenario.",
        SCENARIO | {"months": key("Maturity, in months", "count"), "yield": fraction("Annual yield")},
        forward=fraction("One-month forward rate, annual"),
    ),
    TableType(
        "statistics",
        "What the losses rest on.",
        ORIGIN,
        n_banks=count("Banks"),
        basic_capital=amount("Capital against which losses are measured"),
        fx_position=amount("Net position in foreign currency"),
        curve_period=period("Period of the fitted curve"),
        n_changes=count("Changes of the exchange rate behind the percentiles"),
        days=count("Working days in each change"),
        first_day=period("First day of the exchange rates"),
        last_day=period("Last day"),
    ),
)
