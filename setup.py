"""Compiles the hot modules with mypyc where it can, and otherwise leaves them as Python.

VENUESIM_BUILD=pure skips the compiler, and VENUESIM_BUILD=compiled fails without one. An
editable install is always pure.
"""

import os
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from setuptools import setup
from setuptools.command.build_ext import build_ext

# Modules that define msgspec Structs or subclass int cannot be compiled,
# and cold ones are not worth the wait.
HOT = """
    engine/*.py
    risk/*.py
    protocols/codec/framer.py protocols/codec/liquidity.py protocols/codec/stamp.py
    protocols/codec/digits.py protocols/*/wire*.py protocols/exchange/*.py
    protocols/soup/feed.py protocols/soup/framer.py protocols/soup/session.py
    protocols/ouch/gateway*.py protocols/ouch/instructions.py protocols/ouch/codes.py
    protocols/rash/gateway.py protocols/*/post_trade.py protocols/*glimpse/snapshot.py
    protocols/otto/gateway.py protocols/otto/instructions.py protocols/otto/notifications.py
    protocols/fix/archive.py protocols/fix/chains.py protocols/fix/codes.py
    protocols/fix/equities.py protocols/fix/fields.py protocols/fix/form*.py protocols/fix/framer.py
    protocols/fix/*gateway.py protocols/fix/message.py protocols/fix/options.py
    protocols/fix/reports.py protocols/fix/se[qs]*.py protocols/fix/shapes.py protocols/fix/tags.py
    protocols/fix/validation.py protocols/flite/gateway.py protocols/sqf/quotes.py
    protocols/itch/feed.py protocols/top/feed.py core/acceptor.py core/connection.py
    core/event_log.py core/faults.py core/order_note.py core/venue.py history/events.py
    history/itch.py history/itch_scan.py flow/history_*.py journal/witness.py serving/clock.py
    serving/socket_writer.py
"""
NOT_COMPILED = {"__init__.py", "commands.py", "settings.py", "units.py"}

# mypyc, and the types of what the compiled modules import.
MYPYC = ["mypy==2.5.0", "msgspec>=0.19", "sortedcontainers-stubs"]

# mypyc makes warnings errors, and each new compiler finds new ones in generated code. Hidden
# symbols let the modules call each other directly, and not through the dynamic linker's tables.
FLAGS = [] if sys.platform == "win32" else ["-w", "-fvisibility=hidden"]
# And they call into Python itself with one jump fewer.
FLAGS += ["-fno-plt"] if sys.platform == "linux" else []

BUNDLES = 8

WANTED = os.environ.get("VENUESIM_BUILD", "")


class CompileIfPossible(build_ext):
    def build_extensions(self) -> None:
        """setuptools would compile the extensions, and each one's C files, one after another."""
        self.parallel = os.cpu_count()
        compile_one = self.compiler.compile

        def compile_all(sources: list[str], **options: object) -> list[str]:
            with ThreadPoolExecutor(os.cpu_count()) as pool:
                objects = pool.map(lambda source: compile_one([source], **options), sources)
                return [each for found in objects for each in found]

        self.compiler.compile = compile_all
        super().build_extensions()

    def run(self) -> None:
        try:
            super().run()
        except Exception as error:
            if WANTED == "compiled":
                raise
            # The compiled modules call straight into each other, so it is all of them or none.
            for extension in self.extensions:
                Path(self.get_ext_fullpath(extension.name)).unlink(missing_ok=True)
            self.extensions = []
            print(f"venuesim: compiling failed, so it stays pure Python: {error}", file=sys.stderr)


def bundled(sources: list[str]) -> list[str]:
    """The modules' C in a few files, since each file costs a reading of Python's headers."""
    modules = sorted(each for each in sources if Path(each).name.startswith("__native_venuesim"))
    bundles = [Path(f"build/bundle{number}.c") for number in range(BUNDLES)]
    for number, bundle in enumerate(bundles):
        names = [Path(each).name for each in modules[number::BUNDLES]]
        bundle.write_text("".join(f'#include "{name}"\n' for name in names))
    return [*map(str, bundles), *(each for each in sources if each not in modules)]


def extensions() -> list:
    builds_wheel = "bdist_wheel" in sys.argv
    if WANTED == "pure" or not builds_wheel or sys.implementation.name != "cpython":
        return []
    from mypyc.build import mypycify

    paths = [path for pattern in HOT.split() for path in sorted(Path("venuesim").glob(pattern))]
    modules = [str(path) for path in dict.fromkeys(paths) if path.name not in NOT_COMPILED]
    options = ["--config-file=", "--follow-imports=silent", "--cache-dir=build/mypy"]
    try:
        built = mypycify(
            [*options, *modules],
            # Level 2 takes half as long again to compile, and runs 2% faster.
            opt_level="1",
            debug_level="0",
            multi_file=True,
            group_name="venuesim.hot",
        )
    except SystemExit:
        # mypy objected, perhaps to a newer dependency's types. That must not stop an install.
        if WANTED == "compiled":
            raise
        return []
    built[0].sources = bundled(built[0].sources)
    for extension in built:
        extension.include_dirs.append("build/venuesim")
        extension.extra_compile_args = [*extension.extra_compile_args, *FLAGS]
    return built


setup(
    ext_modules=extensions(),
    cmdclass={"build_ext": CompileIfPossible},
    setup_requires=[] if WANTED == "pure" else MYPYC,
)
