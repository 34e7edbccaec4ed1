"""What a venue file must satisfy beyond the types of its keys."""

from collections.abc import Iterable

from venuesim.config.schema import LAST_YEAR, Badge, ClassLimits, Config, Firm, Group, Port
from venuesim.config.series import MAX_SERIES, count_series, numbered_series
from venuesim.config.typed import KeyPath, KeyProblem
from venuesim.engine.day import CLOSE, OPEN
from venuesim.engine.instruments import Market
from venuesim.engine.orders import MAX_PRICE
from venuesim.engine.units import DAY, HOUR, MILLISECOND, InputError, format_price, suggestion
from venuesim.protocols.declaration import Badges
from venuesim.protocols.registry import declared_as
from venuesim.risk.settings import MIN_WINDOW, SQF_WINDOW_CAP, AccessSettings, check_window

# ITCH and OTTO number stocks and classes in two bytes.
MAX_SYMBOLS = 0xFFFF


def check(config: Config) -> None:
    """Raises KeyProblem."""
    clock, risk = config.clock, config.risk
    _require(clock.start < DAY, ("clock", "start"), "must be before midnight")
    _require(OPEN + HOUR <= clock.close <= CLOSE, ("clock", "close"), "must be 10:30 to 16:00")
    _require(clock.next_start() < DAY, ("clock", "next_day_start"), "must be before midnight")
    _require(
        clock.next_day_at is None or clock.next_day_at > max(clock.start, clock.next_start()),
        ("clock", "next_day_at"),
        "must be later than the start of every day; midnight is 24:00",
    )
    _require(2000 <= clock.date.year <= LAST_YEAR, ("clock", "date"), "must be in this century")
    _check_window(risk.max_window, SQF_WINDOW_CAP, ("risk", "max_window"))
    _check_window(risk.default_window, risk.max_window, ("risk", "default_window"))
    for name in config.conduct.__struct_fields__:
        limit = getattr(config.conduct, name)
        _require(MIN_WINDOW <= limit <= DAY, ("conduct", name), "must be 100ms to 24h")
    _check_instruments(config)
    if config.history is not None:
        stocks = {stock.symbol for stock in config.stock}
        missing = [symbol for symbol in config.history.symbols if symbol not in stocks]
        _require(not missing, ("history", "symbols"), f"{' '.join(missing[:5])} must be listed")
    firms = [(firm, ("firm", index)) for index, firm in enumerate(config.firm)]
    _unique("firm", ((firm.id, (*at, "id")) for firm, at in firms))
    _unique("badge", ((b.id, (*at, "badge", i)) for f, at in firms for i, b in enumerate(f.badge)))
    _unique("port", ((p.name, (*at, "port", i)) for f, at in firms for i, p in enumerate(f.port)))
    tokens = {config.control.staff_token}
    for firm, at in firms:
        _require(firm.token not in tokens, (*at, "token"), "is also someone else's token")
        if firm.token:
            tokens.add(firm.token)
        _check_firm(config, firm, at)


def _check_instruments(config: Config) -> None:
    _require(len(config.stock) <= MAX_SYMBOLS, ("stock",), f"the limit is {MAX_SYMBOLS} stocks")
    classes = config.option_class
    _require(config.stock or classes, (), "it lists no stock and no option_class")
    _require(len(classes) <= MAX_SYMBOLS, ("option_class",), f"the limit is {MAX_SYMBOLS} classes")
    _unique("stock", ((s.symbol, ("stock", i, "symbol")) for i, s in enumerate(config.stock)))
    _unique("class", ((c.underlying, ("option_class", i)) for i, c in enumerate(classes)))
    for index, stock in enumerate(config.stock):
        _require(
            0 < stock.previous_close <= MAX_PRICE,
            ("stock", index, "previous_close"),
            "is out of range",
        )
    total = 0
    for index, option_class in enumerate(classes):
        at = ("option_class", index)
        total += count_series(option_class)
        _require(count_series(option_class), at, "lists no series: give expiries and strikes")
        _require(total <= MAX_SERIES, at, f"makes {total:,} series; the limit is {MAX_SERIES:,}")
        price = option_class.underlying_price
        _require(
            price is None or 0 < price <= MAX_PRICE, (*at, "underlying_price"), "is out of range"
        )
    ids: set[int] = set()
    listed: set[object] = set()
    for index, id, series in numbered_series(config):
        key = (index, series.expiry, series.strike, series.type)
        if id in ids:
            raise KeyProblem(("option_class", index), f"series id {id} is used twice")
        if (
            key in listed
            or not 0 < series.strike <= MAX_PRICE
            or not 2000 <= series.expiry.year <= LAST_YEAR
        ):
            name = f"{series.expiry} {format_price(series.strike)} {series.type}"
            raise KeyProblem(
                ("option_class", index), f"series {name} is listed twice or is out of range"
            )
        ids.add(id)
        listed.add(key)


def _check_firm(config: Config, firm: Firm, at: KeyPath) -> None:
    if firm.clearing_firm:
        _known(
            "firm", firm.clearing_firm, [each.id for each in config.firm], (*at, "clearing_firm")
        )
    _require(
        firm.clearing_firm or not firm.notify_clearing,
        (*at, "notify_clearing"),
        "needs a clearing_firm",
    )
    _check_access(config, firm.access, (*at, "access"))
    for index, badge in enumerate(firm.badge):
        _check_badge(config, badge, (*at, "badge", index))
    for index, port in enumerate(firm.port):
        _check_port(firm, port, (*at, "port", index))
        _check_narrowing(config, firm, port, (*at, "port", index, "only"))
        taken = [each.id for each in config.firm if each.id in port.mpids]
        _require(not taken, (*at, "port", index, "mpids"), f"{' '.join(taken)} is another firm")
        _check_access(config, port.access, (*at, "port", index, "access"))
    _unique("group", ((group.id, (*at, "group", index)) for index, group in enumerate(firm.group)))
    watched = {badge.id: "its own" for badge in firm.badge if badge.multi_trigger}
    for index, group in enumerate(firm.group):
        _check_group(config, firm, group, watched, (*at, "group", index))


def _check_badge(config: Config, badge: Badge, at: KeyPath) -> None:
    cap, classes = config.risk.max_window, [each.underlying for each in config.option_class]
    _check_limits(badge, cap, at)
    in_range = MILLISECOND <= badge.reentry_delay <= DAY
    _require(in_range, (*at, "reentry_delay"), "must be 1ms to 24h")
    width = badge.quote_width
    _require(width is None or 0 < width <= MAX_PRICE, (*at, "quote_width"), "is out of range")
    _require(
        not badge.simulated or any(each.flow for each in config.option_class),
        (*at, "simulated"),
        "needs an option class that is not marked flow = false",
    )
    for symbol, limits in badge.underlying.items():
        _known("option class", symbol.upper(), classes, (*at, "underlying", symbol))
        _check_limits(limits, cap, (*at, "underlying", symbol))
    if badge.multi_trigger:
        _check_window(badge.multi_trigger.window, cap, (*at, "multi_trigger", "window"))


def _check_limits(limits: ClassLimits, cap: int, at: KeyPath) -> None:
    if limits.window is not None:
        _check_window(limits.window, cap, (*at, "window"))


def _check_group(
    config: Config, firm: Firm, group: Group, watched: dict[str, str], at: KeyPath
) -> None:
    members = {
        "badges": [badge.id for badge in firm.badge],
        "ports": [port.name for port in firm.port],
        "accounts": [port.account or firm.id for port in firm.port],
        "mnemonics": [id for port in firm.port for id in (port.mnemonic or firm.id, *port.mpids)],
    }
    for key, own in members.items():
        for name in getattr(group, key):
            problem = f"{name} is not one of {firm.id}'s {key}; a group stays within one firm"
            _require(name in own, (*at, key), problem)
    if group.multi_trigger:
        at = (*at, "multi_trigger")
        _check_window(group.multi_trigger.window, config.risk.max_window, (*at, "window"))
        _require(group.badges, at, "needs a group with badges")
        for badge in group.badges:
            problem = f"badge {badge} already has a multi-trigger threshold, {watched.get(badge)}"
            _require(badge not in watched, at, f"{problem}; it may have one, never both")
            watched[badge] = f"in group {group.id}"


def _check_port(firm: Firm, port: Port, at: KeyPath) -> None:
    protocol = port.declaration()
    if len(declared_as(port.protocol)) > 1:
        _require(port.market, at, f'a {protocol.title} port needs market = "options" or "equities"')
    if size := protocol.PASSWORD_SIZE:
        password = port.password or ""
        fits = 0 < len(password) <= size and password.isascii() and password == password.strip()
        _require(fits, (*at, "password"), f"must be 1 to {size} ASCII characters")
    own_market = port.market is None or Market(port.market) is protocol.market
    _require(own_market, (*at, "market"), "is not this protocol's")
    for badge in port.badges:
        _known(f"badge of {firm.id}", badge, [each.id for each in firm.badge], (*at, "badges"))
    _unique("badge", ((badge, (*at, "badges")) for badge in port.badges))
    if protocol.badges is Badges.QUOTING:
        _require(port.badges, at, f"an {protocol.title} port needs badges")
    else:
        most = 0 if protocol.badges is Badges.NONE else 1
        _require(
            len(port.badges) <= most, (*at, "badges"), f"a {port.protocol} port has at most {most}"
        )
    _require(port.idle_limit, (*at, "idle_limit"), "must be more than zero")
    for key in ("self_match", "locked_market", "mpids"):
        for_stocks = protocol.market is Market.EQUITIES
        _require(for_stocks or not getattr(port, key), (*at, key), "is for stock ports")
    own = dict.fromkeys([firm.id, port.mnemonic or firm.id])
    _unique("MPID", ((mpid, (*at, "mpids")) for mpid in [*own, *port.mpids]))


def _check_narrowing(config: Config, firm: Firm, port: Port, at: KeyPath) -> None:
    only, protocol = port.only, port.declaration()
    if only is None:
        return
    _require(protocol.copies, at, "is for drop and cti ports")
    seen = {each.id: each for each in config.firm if firm.id in (each.id, each.clearing_firm)}
    for id in only.firms:
        problem = f"{id} is not {firm.id}, and does not name it as its clearing firm"
        _require(id in seen, (*at, "firms"), problem)
    ports = [
        each.name
        for id in only.firms or seen
        for each in seen[id].port
        if each.declaration().market is protocol.copies
    ]
    for name in only.ports:
        problem = f"{name} is not a port that this one can see{suggestion(name, ports)}"
        _require(name in ports, (*at, "ports"), problem)
    for kind in only.events:
        problem = f"{protocol.title} has no {kind}; it has {', '.join(protocol.kinds)}"
        _require(kind in protocol.kinds, (*at, "events"), problem)


def _check_access(config: Config, access: AccessSettings | None, at: KeyPath) -> None:
    if access is None:
        return
    symbols = [each.symbol for each in config.stock] + [c.underlying for c in config.option_class]
    for symbol in access.restricted:
        _known("symbol", symbol.upper(), symbols, (*at, "restricted"))
    _require(access.max_daily_value != 0, (*at, "max_daily_value"), "must be more than zero")


def _check_window(window: int, cap: int, at: KeyPath) -> None:
    try:
        check_window(window, cap)
    except InputError as error:
        raise KeyProblem(at, str(error)) from None


def _require(condition: object, at: KeyPath, problem: str) -> None:
    if not condition:
        raise KeyProblem(at, problem)


def _known(what: str, name: str, known: list[str], at: KeyPath) -> None:
    if name not in known:
        raise KeyProblem(at, f"unknown {what} {name}{suggestion(name, known)}")


def _unique(what: str, names: Iterable[tuple[str, KeyPath]]) -> None:
    seen = set()
    for name, at in names:
        _require(name not in seen, at, f"{what} {name} is listed twice")
        seen.add(name)
