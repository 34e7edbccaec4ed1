"""Hooks that cover one market only."""

from venuesim.engine.book import Underlying
from venuesim.engine.hooks import Hook
from venuesim.engine.instruments import Market


class OptionsHook(Hook):
    def covers(self, underlying: Underlying) -> bool:
        return underlying.market is Market.OPTIONS


class StocksHook(Hook):
    def covers(self, underlying: Underlying) -> bool:
        return underlying.market is Market.EQUITIES
