"""What a client needs to speak each protocol: its session, its text form and its verbs."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from types import ModuleType
from typing import Any

from venuesim.config import schema
from venuesim.engine.instruments import Catalog
from venuesim.protocols.composer import Composer
from venuesim.protocols.fix.client import FixClientSession
from venuesim.protocols.fix.codes import OptionLife, StockLife
from venuesim.protocols.fix.composer import FixEquitiesComposer, FixOptionsComposer
from venuesim.protocols.fix.equities import EquitiesGateway
from venuesim.protocols.fix.lexicon import FixLexicon
from venuesim.protocols.fix.options import OptionsGateway
from venuesim.protocols.itch import messages as itch
from venuesim.protocols.lexicon import BinaryLexicon, Lexicon
from venuesim.protocols.otto import messages as otto
from venuesim.protocols.otto.composer import OttoComposer
from venuesim.protocols.ouch import v42, v50
from venuesim.protocols.ouch.composer import Ouch42Composer, Ouch50Composer
from venuesim.protocols.session import ClientSession
from venuesim.protocols.soup.client import SoupClientSession
from venuesim.protocols.sqf import messages as sqf
from venuesim.protocols.sqf.composer import SqfComposer
from venuesim.protocols.top import messages as top
from venuesim.protocols.wire import Direction


@dataclass(frozen=True)
class Dialect:
    # From a port's name and password.
    session: Callable[[str, str], ClientSession[Any]]
    lexicon: Callable[[Catalog], Lexicon[Any]]
    composer: type[Composer]
    # The binary messages that a client sends. FIX has none.
    requests: Direction | None = None


def _over_soup(messages: ModuleType, composer: type[Composer]) -> Dialect:
    return Dialect(
        lambda port, password: SoupClientSession(port, password, messages.REPLIES),
        lambda catalog: BinaryLexicon(catalog, messages.REQUESTS, messages.REPLIES),
        composer,
        messages.REQUESTS,
    )


def _over_fix(comp_id: str, lives: type[Enum], composer: type[Composer]) -> Dialect:
    return Dialect(
        lambda port, password: FixClientSession(port, comp_id, password),
        lambda catalog: FixLexicon(catalog, lives),
        composer,
    )


DIALECTS = {
    "sqf": _over_soup(sqf, SqfComposer),
    "otto": _over_soup(otto, OttoComposer),
    "ouch50": _over_soup(v50, Ouch50Composer),
    "ouch42": _over_soup(v42, Ouch42Composer),
    "fix-options": _over_fix(OptionsGateway.COMP_ID, OptionLife, FixOptionsComposer),
    "fix-equities": _over_fix(EquitiesGateway.COMP_ID, StockLife, FixEquitiesComposer),
    "itch": _over_soup(itch, Composer),
    "top": _over_soup(top, Composer),
}


def dialect_name(port: schema.Port) -> str:
    return f"fix-{port.market}" if port.protocol == "fix" else port.protocol
