"""From a venue's settings to its engine: listings, members, and the hooks in their order."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from venuesim.config import schema
from venuesim.config.schema import Config
from venuesim.config.series import numbered_series
from venuesim.config.typed import convert
from venuesim.core.overnight import Carry
from venuesim.engine.commands import SetMultiTrigger
from venuesim.engine.controls import MarketControls
from venuesim.engine.engine import Engine
from venuesim.engine.hooks import Hook
from venuesim.engine.imbalances import Imbalances
from venuesim.engine.instruments import ALL_PENNY, PENNY, STANDARD, STOCK, Instrument
from venuesim.engine.listings import Listings
from venuesim.engine.members import UNREACHABLE, Badge, Firm, Group, Limits, Trader
from venuesim.engine.orders import PegKind
from venuesim.engine.units import next_weekday
from venuesim.flow.background import Background
from venuesim.flow.counterparty import Counterparty
from venuesim.flow.simulated import simulated_makers, simulated_trader
from venuesim.flow.stress import Stress
from venuesim.protocols.declaration import Badges
from venuesim.risk.anti_internalization import AntiInternalization
from venuesim.risk.badge_requests import BadgeRequests
from venuesim.risk.cancel_on_disconnect import CancelOnDisconnect
from venuesim.risk.clearing import ClearingNotices
from venuesim.risk.collar import MarketCollar
from venuesim.risk.contract_limit import ContractLimit
from venuesim.risk.daily_value import DailyValue
from venuesim.risk.delta import DeltaThreshold
from venuesim.risk.kill_switch import KillSwitch
from venuesim.risk.limit_order import LimitOrderProtection
from venuesim.risk.luld import Luld
from venuesim.risk.market_access import AccessScope, MarketAccess
from venuesim.risk.market_order import MarketOrderProtection
from venuesim.risk.multi_trigger import MultiTrigger
from venuesim.risk.order_price import OrderPriceProtection
from venuesim.risk.peg import MarketMakerPeg
from venuesim.risk.percentage import PercentageThreshold
from venuesim.risk.settings import MultiTriggerSettings
from venuesim.risk.vega import VegaThreshold
from venuesim.risk.volume import VolumeThreshold
from venuesim.risk.windows import FillWindows

_INCREMENTS = {"standard": STANDARD, "penny": PENNY, "all-penny": ALL_PENNY}


def build_engine(config: Config, carry: Carry | None = None) -> Engine:
    close = config.clock.close if config.clock.schedule == "trading-day" else None
    firms = [_firm(config, firm) for firm in config.firm]
    listings = _listings(config, carry.series_closes if carry else {})
    engine = Engine(listings, firms, int(config.clock.start), close, config.seed)
    engine.day.next_date = next_weekday(config.clock.date)
    engine.day.cutoffs = config.clock.cross_cutoffs
    engine.pegs.rules[PegKind.MARKET_MAKER] = MarketMakerPeg(engine)
    for badge, limits in carry.limits.items() if carry else ():
        engine.badges[badge].class_limits = {name: Limits(**each) for name, each in limits.items()}
    return engine


def build_hooks(
    config: Config, engine: Engine, first: Sequence[Hook], users: list[Hook], carry: Carry | None
) -> list[Hook]:
    """`first` see each order before any rule does, and each fill before it can cause a purge."""
    windows = FillWindows()
    scopes = _access_scopes(config, engine)
    background = Background(config)
    carried = [convert(each, SetMultiTrigger) for each in carry.multi_triggers] if carry else []
    multi_trigger = MultiTrigger(
        config.risk.max_window, carried if carry else _multi_triggers(config)
    )
    return [
        windows,
        *first,
        # Before matching, those that reject come ahead of those that reprice.
        *([MarketAccess(scopes)] if scopes else []),
        OrderPriceProtection(),
        LimitOrderProtection(config.lop),
        MarketOrderProtection(),
        AntiInternalization(),
        # After matching, the first threshold to be crossed names the purge.
        VolumeThreshold(windows),
        PercentageThreshold(windows),
        DeltaThreshold(windows),
        VegaThreshold(windows),
        ContractLimit(),
        multi_trigger,
        *([DailyValue(scopes)] if scopes else []),
        *users,
        MarketCollar(),
        Luld(),
        BadgeRequests(config.risk.max_window),
        KillSwitch(),
        CancelOnDisconnect(
            {name for name, (_, port) in config.ports().items() if port.cancel_on_disconnect}
        ),
        ClearingNotices(),
        # After LULD, so that orders which waited for a cross are released into the new bands.
        MarketControls(),
        Imbalances(),
        background,
        *simulated_makers(config, background),
        Stress(background),
        Counterparty(background, multi_trigger),
    ]


def _listings(config: Config, closes: dict[int, int]) -> Listings:
    listings = Listings()
    for id, stock in enumerate(config.stock, 1):
        close = int(stock.previous_close)
        listings.add_stock(
            Instrument(id, stock.symbol, STOCK, tier=stock.tier, previous_close=close)
        )
    for option_class in config.option_class:
        listings.add_class(option_class.underlying, option_class.allocation == "pro-rata")
    for index, id, series in numbered_series(config):
        option_class = config.option_class[index]
        strike, call = int(series.strike), series.type == "call"
        instrument = Instrument(
            id,
            option_class.underlying,
            _INCREMENTS[option_class.increments],
            expiry=series.expiry,
            strike=strike,
            call=call,
            previous_close=closes.get(id) or int(series.previous_close or 0),
            multiplier=series.multiplier or option_class.multiplier,
        )
        if series.expiry < config.clock.date:
            listings.add_expired(instrument)
        else:
            listings.add_option(instrument)
    return listings


def _firm(config: Config, entry: schema.Firm) -> Firm:
    firm = Firm(entry.id, entry.clearing_firm or "", entry.notify_clearing)
    firm.affiliation = entry.affiliation or ""
    defaults = Limits(int(config.risk.default_window), config.risk.default_percentage)
    for each in entry.badge:
        badge = Badge(each.id, firm, _limits(defaults, each))
        for symbol, limits in each.underlying.items():
            badge.class_limits[symbol.upper()] = _limits(badge.default_limits, limits)
        if each.simulated:
            simulated_trader(badge)
    for port in entry.port:
        protocol = port.declaration()
        if protocol.market is not None:
            for id, mpid in product(port.badges or [""], ["", *port.mpids]):
                Trader(
                    firm,
                    port.name,
                    protocol.market,
                    badge=firm.badges.get(id),
                    account=port.account or "",
                    mnemonic=port.mnemonic or "",
                    mpid=mpid,
                    quotes=protocol.badges is Badges.QUOTING,
                    thresholds=protocol.badges is not Badges.ONE_UNCOUNTED,
                )
    for group in entry.group:
        badges = [firm.badges[id] for id in dict.fromkeys(group.badges)]
        members = [[each for each in firm.traders if each.badge is badge] for badge in badges]
        for kind in ("port", "account", "mnemonic"):
            for name in getattr(group, f"{kind}s"):
                members.append([each for each in firm.traders if getattr(each, kind) == name])
        firm.groups[group.id] = Group(group.id, badges, members or [[]])
    return firm


def _limits(base: Limits, given: schema.ClassLimits) -> Limits:
    values = {name: getattr(given, name) for name in schema.ClassLimits.__struct_fields__}
    limits = replace(base, **{name: int(v) for name, v in values.items() if v is not None})
    return replace(limits, percentage=min(limits.percentage, UNREACHABLE))


def _multi_triggers(config: Config) -> list[SetMultiTrigger]:
    settings = []
    for firm in config.firm:
        subjects: list[tuple[str | None, str | None, MultiTriggerSettings | None]] = []
        subjects += [(badge.id, None, badge.multi_trigger) for badge in firm.badge]
        subjects += [(None, group.id, group.multi_trigger) for group in firm.group]
        for badge, group, trigger in subjects:
            if trigger is not None:
                settings.append(
                    SetMultiTrigger(firm.id, badge, group, trigger.window, trigger.triggers)
                )
    return settings


def _access_scopes(config: Config, engine: Engine) -> list[AccessScope]:
    scopes = []
    for entry in config.firm:
        firm = engine.firms[entry.id]
        if entry.access is not None:
            scopes.append(AccessScope(firm.id, firm, firm.traders, entry.access))
        for port in entry.port:
            if port.access is not None:
                traders = [trader for trader in firm.traders if trader.port == port.name]
                scopes.append(AccessScope(port.name, firm, traders, port.access))
    return scopes
