from estimation.tables import TableType, flag, fraction, key, number, text

TABLES = (
    TableType(
        "statistics",
        "The result that is examined, in one row.",
        result=text("What it is"),
        is_fraction=flag("It is a ratio, where 0.05 is 5%"),
        scenario=text("Scenario"),
        value=number("Its value"),
        baseline=text("The scenario that it is set against"),
        baseline_value=number("Its value there"),
        gap=number("`value` − `baseline_value`"),
    ),
    TableType(
        "variants",
        "The result with one thing changed at a time.",
        source=key("`driver`, `assumption` or `challenger`"),
        name=key("What is changed"),
        setting=key("Its value; for a driver, the share of its gap from the baseline"),
        value=number("The result"),
        change=number("Less the result as reported"),
        reason=text("Why there is no result"),
    ),
    TableType(
        "gap",
        "The gap between the two scenarios, split among the drivers. The parts add up to it.",
        driver=key("Driver"),
        contribution=number("Mean of the next two"),
        forward=number("Its step when the drivers are stressed one after another, in this order"),
        backward=number("The same in the reverse order"),
        share=fraction("Contribution / gap"),
    ),
)
