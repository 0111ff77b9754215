"""The case's banks taken through "One period" of docs/methods/systemic-stress.md, one number at a time.

It shares no code with the product, and leaves out what the case never reaches, such as unpaid debts.
"""

from collections import Counter
from functools import cache

import numpy as np
import pandas as pd

from tests.kinds.banks.bank_simulation import cases
from tests.kinds.banks.bank_simulation.cases import OBSERVED, PERIODS, SCENARIOS, STEP

PORTFOLIOS, ACCOUNTS = STEP["portfolios"], STEP["accounts"]
TRADING, HELD, OTHER = HOLDINGS = ("trading_securities", "held_securities", "other_assets")
HAIRCUTS = {TRADING: 0.12, HELD: 0.35, OTHER: 1}
MINIMUM = {"car": 0.085, "cet1": 0.05, "liquidity": 0.9}
TARGET = {"car": 0.102, "cet1": 0.062, "liquidity": 1.05}
VALUES = cases.BONDS.set_index("holder").filter(like="bonds_") * np.exp(-cases.LEVEL * np.array([2, 5]))


def price_falls(sold):
    return 1 - np.exp(-np.array(cases.ALPHAS) * sold / VALUES.sum().to_numpy())


def annual_rate(block, paths, at):
    """ω(σr + (1 − σ)r₀) + (1 − ω)r in the projected period `at`, which counts from 1."""
    move = sum(paths[name][at - 1] - OBSERVED[name] for name in ("policy", block.get("spread")) if name)
    opening, fixed, renewal = block["rate"], block.get("fixed_share", 0), block.get("renewal", 1)
    current = max(opening + move, min(opening, 0.004))
    renewed = renewal[at - 1] if isinstance(renewal, list) else min(renewal * at / 4, 1)
    return fixed * (renewed * current + (1 - renewed) * opening) + (1 - fixed) * current


class Bank:
    def __init__(self, row, scenario):
        self.data, self.name, self.scenario = row, row["bank"], scenario
        self.loans = {name: sum(row[f"loans_{name}_{rating}"] for rating in "abcde") for name in PORTFOLIOS}
        self.opening_loans = dict(self.loans)
        self.holds = {name: row[name] for name in HOLDINGS}
        self.cash, self.deposits, self.borrowed = row["cash"], row["deposits"], row["other_liabilities"]
        self.equity, self.cet1, self.capital = row["equity"], row["cet1"], row["capital"]
        self.provisions, self.on_claims, self.in_tier_2 = row["provisions"], 0.0, 0.0
        self.at, self.has_defaulted = 0, False
        self.profits, self.revenue, self.losses = [row["ebt"] / 4] * 4, 0.0, Counter()
        self.performing = {name: self.rated(name) @ each["performing"] for name, each in PORTFOLIOS.items()}
        self.table = self.required()
        bonds = VALUES.loc[self.name].to_numpy() if row[TRADING] else np.zeros(2)
        self.mix = bonds / (bonds.sum() or 1)
        self.average_weight = self.weighted_loans() / row["loans"]
        self.factor = row["rwa"] / self.unscaled_rwa()

    def weighted_loans(self):
        return sum(each["risk_weight"] * self.loans[name] for name, each in PORTFOLIOS.items())

    def unscaled_rwa(self):
        on_holdings = sum(ACCOUNTS[name]["risk_weight"] * self.holds[name] for name in HOLDINGS)
        netted = self.average_weight * self.provisions + 0.85 * self.on_claims
        return self.weighted_loans() + on_holdings - netted

    def rwa(self):
        kept = self.holds[TRADING] / self.data[TRADING] if self.data[TRADING] else 1
        return self.factor * self.unscaled_rwa() + kept * self.data["market_risk"] / 0.085

    def weight(self, name):
        market = (
            self.data["market_risk"] / 0.085 / self.data[name] if name == TRADING and self.data[name] else 0
        )
        return self.factor * ACCOUNTS[name]["risk_weight"] + market

    def assets(self):
        return (
            self.cash + sum(self.loans.values()) + sum(self.holds.values()) - self.provisions - self.on_claims
        )

    def liquid(self):
        return self.cash + sum((1 - HAIRCUTS[name]) * self.holds[name] for name in HOLDINGS)

    def outflows(self):
        """Inflows never come near their cap here."""
        return 0.13 * self.deposits + 0.32 * self.borrowed - 0.045 * sum(self.performing.values())

    def migrated(self, name, at):
        """The shares of A to E under the scenario's paths alone."""
        opening = np.array([self.data[f"loans_{name}_{each}"] for each in "abcde"]) / self.opening_loans[name]
        series = PORTFOLIOS[name]["below_a"]
        change = SCENARIOS[self.scenario][series][at - 1] - OBSERVED[series] if at else 0
        return opening + change * np.array([-1, 0.4, 0.3, 0.17, 0.13])

    def rated(self, name):
        """The amounts rated A to E, with the downgrades."""
        shares = self.migrated(name, self.at)
        amounts = self.loans[name] * shares
        for each in STEP["shocks"][self.scenario]["downgrades"].values():
            if each["portfolio"] == name:
                elapsed = self.at + 1 - PERIODS.index(each.get("start", PERIODS[1]))
                hit = self.data[each["loans"]] * np.clip(elapsed / each.get("periods", 1), 0, 1)
                for old in range(5):
                    new = (
                        max(old, "ABCDE".index(each["to"])) if "to" in each else min(old + each["notches"], 4)
                    )
                    amounts[old] -= hit * shares[old]
                    amounts[new] += hit * shares[old]
        return amounts

    def general(self, at):
        """Provisions on today's loans at the ratings of period `at`, without downgrades."""
        return sum(
            self.loans[name] * self.migrated(name, at) @ each["provisions"]
            for name, each in PORTFOLIOS.items()
        )

    def required(self):
        whole, buffer = (
            sum(self.rated(name) @ each[rates] for name, each in PORTFOLIOS.items())
            for rates in ("provisions", "countercyclical")
        )
        return {
            "general": self.general(self.at),
            "downgrades": whole - self.general(self.at),
            "buffer": buffer,
        }

    def result(self):
        """The period's profit so far, and what is paid out of it."""
        profit = self.revenue - sum(self.losses.values())
        return profit, max(profit, 0) * (1 - (1 - self.data["tax"]) * 0.65)

    def if_closed(self):
        """The numerator and the denominator of each ratio."""
        profit, paid = self.result()
        return {
            "car": (self.capital + profit - paid, self.rwa()),
            "cet1": (self.cet1 + min(profit, 0), self.rwa()),
            "liquidity": (self.liquid() - paid, self.outflows()),
        }

    def ratios(self):
        return {name: above / below for name, (above, below) in self.if_closed().items()}

    def room(self, weight, haircut):
        car, cet1, liquidity = self.if_closed().values()
        return min(
            (car[0] / TARGET["car"] - car[1]) / weight,
            (cet1[0] / TARGET["cet1"] - cet1[1]) / weight,
            (liquidity[0] - TARGET["liquidity"] * liquidity[1]) / haircut,
        )

    def fund_and_reinvest(self):
        growth, own_cash = SCENARIOS[self.scenario]["funds"][self.at], self.cash
        self.noninterest = self.data["fees"] / 4 * self.assets() / self.data["assets"]
        self.revenue, self.losses, self.written_off = 0.0, Counter(), 0.0
        left = growth * (self.deposits + self.borrowed)
        self.deposits, self.borrowed = (1 + growth) * self.deposits, (1 + growth) * self.borrowed
        performs = {name: self.performing[name] / self.loans[name] for name in PORTFOLIOS}
        for name, each in PORTFOLIOS.items():
            repaid = each["amortisation"] / 4 * self.performing[name]
            lost = 0.22 / 4 * self.loans[name] * (1 - self.migrated(name, self.at) @ each["performing"])
            self.loans[name] -= repaid + lost
            self.performing[name] = performs[name] * self.loans[name]
            left, self.written_off = left + repaid, self.written_off + lost
        self.cash += left
        scale = self.assets() / self.data["assets"]
        left -= max(-own_cash, min(left, scale * self.data["cash"] - own_cash))

        gaps = {name: scale * self.opening_loans[name] - self.loans[name] for name in PORTFOLIOS}
        mix = {name: max(gap, 0) / sum(max(each, 0) for each in gaps.values()) for name, gap in gaps.items()}
        weight = self.factor * sum(mix[name] * each["risk_weight"] for name, each in PORTFOLIOS.items())
        lent = max(0, min(left, sum(gaps.values()), self.room(weight, 1)))
        for name in PORTFOLIOS:
            self.loans[name] += mix[name] * lent
            self.performing[name] = performs[name] * self.loans[name]
        self.cash, left = self.cash - lent, left - lent
        for name in HOLDINGS:
            floor = -self.holds[name] if name == TRADING else 0
            gap = scale * self.data[name] - self.holds[name]
            bought = max(floor, min(left, gap, self.room(self.weight(name), HAIRCUTS[name])))
            self.holds[name] += bought
            self.cash, left = self.cash - bought, left - bought

    def provide_and_earn(self):
        self.at += 1
        shocks, before, now = STEP["shocks"][self.scenario], self.table, self.required()
        self.losses.update(
            lending=self.general(self.at - 1) - before["general"],
            migration=now["general"] - self.general(self.at - 1),
            downgrades=now["downgrades"] - before["downgrades"],
            writeoffs=self.written_off,
        )
        if PERIODS[self.at] >= shocks.get("release", "9999"):
            now["buffer"] = max(before["buffer"] - 0.3 * max(sum(self.losses.values()), 0), 0)
        self.losses["countercyclical"] = now["buffer"] - before["buffer"]
        self.provisions += sum(now.values()) - sum(before.values())
        self.table = now
        self.performing = {name: self.rated(name) @ each["performing"] for name, each in PORTFOLIOS.items()}

        positions = self.performing | self.holds | {OTHER: self.holds[OTHER] - self.on_claims}
        positions |= {"cash": self.cash, "deposits": -self.deposits, "other_liabilities": -self.borrowed}
        self.revenue = self.noninterest + sum(
            positions[name] * annual_rate(block, SCENARIOS[self.scenario], self.at) / 4
            for name, block in (PORTFOLIOS | ACCOUNTS).items()
        )
        self.cash += self.revenue
        if PERIODS[self.at] == shocks.get("sale"):
            self.mark_down("market", cases.SOLD_ABROAD * VALUES.loc["Abroad"].to_numpy())

    def mark_down(self, source, sold):
        loss = self.holds[TRADING] * self.mix @ price_falls(sold)
        self.losses[source] += loss
        self.holds[TRADING] -= loss

    def wants_to_sell(self):
        needed = -self.room(self.weight(TRADING), HAIRCUTS[TRADING])
        return min(needed, self.holds[TRADING]) if needed > 1e-6 * (self.deposits + self.borrowed) else 0

    def close(self):
        profit, paid = self.result()
        self.profits.append(profit)
        self.cash -= paid
        self.equity, self.capital = self.equity + profit - paid, self.capital + profit - paid
        self.cet1 += min(profit, 0)
        self.in_tier_2 += max(profit - paid, 0)
        if PERIODS[self.at].endswith("Q4"):
            self.cet1, self.in_tier_2 = self.cet1 + self.in_tier_2, 0.0

    def record(self):
        loans, (profit, paid) = sum(self.loans.values()), self.result()
        return {
            "scenario": self.scenario,
            "horizon": self.at,
            "bank": self.name,
            "loans": loans,
            "npl": loans - sum(self.performing.values()),
            "provisions": self.provisions + self.on_claims,
            "cash": self.cash,
            **self.holds,
            "assets": self.assets(),
            "deposits": self.deposits,
            "other_liabilities": self.borrowed,
            "liabilities": self.deposits + self.borrowed,
            "equity": self.equity,
            "cet1": self.cet1,
            "capital": self.capital,
            "rwa": self.rwa(),
            "liquid_assets": self.liquid(),
            "net_outflows": self.outflows(),
            "earnings": sum(self.profits[-4:]),
            "profit": profit,
            "losses": sum(self.losses.values()),
            "tax": self.data["tax"] * max(profit, 0),
            "dividends": paid - self.data["tax"] * max(profit, 0),
            "revenue": self.revenue,
            **{f"lost_{source}": loss for source, loss in self.losses.items()},
            **{f"rated_{name}_{at}": self.rated(name)[at] for name in PORTFOLIOS for at in range(5)},
        }


def contagion(banks):
    """Plays the rounds of one period, and yields each sale and default with the ratios just before."""
    for number in range(1, 100):
        sales = {bank: amount for bank in banks if (amount := bank.wants_to_sell()) > 0}
        for bank, amount in sales.items():
            yield {"round": number, "bank": bank.name, "event": "Sale", "amount": amount} | bank.ratios()
            bank.holds[TRADING], bank.cash = bank.holds[TRADING] - amount, bank.cash + amount
        for bank in banks:
            bank.mark_down("fire_sales", sum(amount * seller.mix for seller, amount in sales.items()))
        failing = [
            bank
            for bank in banks
            if not bank.has_defaulted and any(bank.ratios()[name] < level for name, level in MINIMUM.items())
        ]
        for bank in failing:
            debts, bank.has_defaulted = cases.CLAIMS[bank.name].sum(), True
            yield {"round": number, "bank": bank.name, "event": "Default", "amount": debts} | bank.ratios()
        for bank in banks:
            unpaid = 0.6 * sum(cases.CLAIMS.loc[bank.name, debtor.name] for debtor in failing)
            bank.losses["interbank"] += unpaid
            bank.on_claims += unpaid
        if not sales and not failing:
            return


@cache
def worked_out():
    """Each bank's books by scenario and horizon, and the log of sales and defaults."""
    books, log = [], []
    for scenario in SCENARIOS:
        banks = [Bank(row, scenario) for row in cases.BANKS.to_dict("records")]
        books += [bank.record() for bank in banks]
        for period in PERIODS[1:]:
            for bank in banks:
                bank.fund_and_reinvest()
                bank.provide_and_earn()
            log += [{"scenario": scenario, "period": period} | event for event in contagion(banks)]
            for bank in banks:
                bank.close()
                books.append(bank.record())
    return pd.DataFrame(books).fillna(0).set_index(["scenario", "horizon", "bank"]), pd.DataFrame(log)
