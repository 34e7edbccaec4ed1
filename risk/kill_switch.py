"""Kill switch (SR-BX-2015-050).

A firm removes its quotes, its orders or both, by account, port, badge, mnemonic or group, never
by symbol. What was killed stays blocked until exchange staff allow re-entry, which they may do for
one named identifier at a time. A kill of the whole firm is lifted only as a whole.
"""

from typing import Final

from venuesim.engine.commands import AllowReentry, Kill, Selection
from venuesim.engine.hooks import Hook
from venuesim.engine.listings import unknown
from venuesim.engine.members import Block, Firm, Trader
from venuesim.engine.reasons import STAFF_ONLY, Cause, Why
from venuesim.engine.units import InputError

_MOST_NAMED: Final = 20


class KillSwitch(Hook):
    def start(self) -> None:
        self.engine.handle(Kill, self._kill)
        self.engine.handle(AllowReentry, self._allow_reentry)

    def _kill(self, command: Kill) -> None:
        if command.symbol is not None:
            raise InputError(
                "the kill switch never works by symbol; "
                "name accounts, ports, badges, mnemonics or groups"
            )
        firm = self.engine.firm(command.firm)
        traders, scope = _select(command, firm), _in_words(command, firm)
        if not traders:
            # An acknowledgement would tell the firm that it is safe.
            raise InputError(f"no port sends {scope}, so there is nothing to kill")
        why = self.engine.floor.motive or Why("kill switch", "{} killed", scope)
        chosen = set(traders)
        parts = [[each for each in part if each in chosen] for part in _named(command, firm)]
        parts = [part for part in parts if part]
        self.engine.blocks.impose(Block(Cause.KILL, why, firm, traders, parts=parts))

    def _allow_reentry(self, command: AllowReentry) -> None:
        firm = self.engine.firm(command.firm)
        selected = set(_select(command, firm))
        for block in self.engine.blocks.holding(firm.traders):
            if block.cause not in STAFF_ONLY:
                continue
            if selected.issuperset(block.traders):
                self.engine.blocks.lift(block)
                continue
            if covered := [part for part in block.parts if selected.issuperset(part)]:
                self.engine.blocks.lift_parts(block, covered)
            if not selected.isdisjoint(block.traders):
                why = Why("re-entry", "not lifted, as it is only partly covered: {}", block.why)
                self.engine.alert(why, firm)


def _select(selection: Selection, firm: Firm) -> list[Trader]:
    if not (selection.quotes or selection.orders):
        raise InputError("quotes and orders are both false, which selects nothing")
    parts = _named(selection, firm)
    named = {trader for part in parts for trader in part}
    return [
        trader
        for trader in firm.traders
        if (trader in named or not parts)
        and (selection.quotes if trader.quotes else selection.orders)
        and selection.market in (None, trader.market.value)
    ]


def _named(selection: Selection, firm: Firm) -> list[list[Trader]]:
    """The traders of each identifier that it names."""
    parts = []
    for kind, names in _selectors(selection):
        known = _identifiers(firm, kind)
        for name in names:
            if name not in known:
                raise unknown(f"{kind} of {firm.id}", name, list(known))
            parts += firm.groups[name].members if kind == "group" else [known[name]]
    return parts


def _selectors(selection: Selection) -> list[tuple[str, list[str]]]:
    selectors = {
        "account": selection.accounts,
        "port": selection.ports,
        "badge": selection.badges,
        "mnemonic": selection.mnemonics,
        "group": selection.groups,
    }
    return [
        (kind, list(dict.fromkeys(name.upper() for name in names)))
        for kind, names in selectors.items()
        if names
    ]


def _identifiers(firm: Firm, kind: str) -> dict[str, list[Trader]]:
    if kind == "group":
        return {id: [] for id in firm.groups}
    if kind == "badge":
        return {id: [t for t in firm.traders if t.badge is b] for id, b in firm.badges.items()}
    identifiers: dict[str, list[Trader]] = {}
    for trader in firm.traders:
        identifiers.setdefault(getattr(trader, kind), []).append(trader)
    return identifiers


def _in_words(selection: Selection, firm: Firm) -> str:
    kinds = [kind for kind in ("quotes", "orders") if getattr(selection, kind)]
    named = [f"{kind} {name}" for kind, names in _selectors(selection) for name in names]
    if len(named) > _MOST_NAMED:
        # Every cancel repeats these words.
        named[_MOST_NAMED:] = [f"{len(named) - _MOST_NAMED} more"]
    market = f" in {selection.market}" if selection.market else ""
    return f"{' and '.join(kinds)} of {', '.join(named) or f'firm {firm.id}'}{market}"
