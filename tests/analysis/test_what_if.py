import csv
import io
import json

import pytest
from click.testing import CliRunner

from tests.analysis.recordings import write_journal
from venuesim.analysis.sweep import combinations
from venuesim.cli import main
from venuesim.config.reading import SHIPPED

EXAMPLE_2 = SHIPPED / "thresholds" / "example-2.scenario"
QUOTE = "MM1Q > quote XYZ-100C 300@5.00 300@5.20\n"
# 100 contracts at 1 s, 4 s and 7 s, and an end at 10 s. The market maker never reacts.
THREE_HITS = ("at +1s\nBROKO > buy 100 XYZ-100C @5.20 ioc\nat +2s\n" * 3) + "at 12:00:10\n"
TWO_CLASSES = f"""{QUOTE}MM2Q > quote QRS-100C 300@5.00 300@5.20
at +1s
BROKO > buy 100 XYZ-100C @5.20 ioc
BROKO > buy 100 QRS-100C @5.20 ioc
at 12:00:08
BROKO > buy 7 XYZ-100C @5.20 ioc
at 12:00:10
"""
BOTH_AT_100 = ("--set", "badge.MM1.volume=100", "--set", "badge.MM2.volume=100")


def run(*arguments):
    return CliRunner().invoke(main, ["what-if", *map(str, arguments)])


@pytest.fixture
def rows(tmp_path):
    def of(source, *options):
        if isinstance(source, str):
            (tmp_path / "run.scenario").write_text(source)
            source = tmp_path / "run.scenario"
        result = run(source, "--format", "json", *options)
        assert result.exit_code == 0, result.output
        return json.loads(result.stdout)["rows"]

    return of


def pick(rows, *names):
    return [tuple(row[name] for name in names) for row in rows]


def test_example_2_purges_at_250_and_not_at_251(rows):
    table = rows(EXAMPLE_2, "--set", "badge.MM1.volume=249..252")
    assert pick(table, "badge.MM1.volume", "purges", "first_purge", "contracts") == [
        (249, 1, "12:00:12", 450),
        (250, 1, "12:00:12", 450),
        (251, 0, None, 450),
        (252, 0, None, 450),
    ]


def test_the_table_states_the_assumption():
    output = " ".join(run(EXAMPLE_2, "--set", "badge.MM1.volume=250,251").stdout.split())
    assert "MM1 250 1 450 0.0 12:00:12 MM1 251 0 450 0.0" in output
    assert "re-enters only where the recording does" in output
    output = " ".join(run(EXAMPLE_2, "--reentry", "2s", "--staff-reentry", "1m").stdout.split())
    assert "re-enters after 2s" in output
    assert "multi-trigger block after 60s" in output


def test_a_simulated_badge_comes_back_by_itself_whatever_is_assumed(rows, tmp_path):
    text = (
        "set badge.MM3.simulated = true\nat +1s\n" + "ctl burst QRS orders=1 size=50\nat +5s\n" * 3
    )
    sweep = ("--set", "badge.MM3.volume=50,100,none")
    table = rows(text, *sweep)
    assert pick(table, "purges", "seconds_out") == [(3, 6.0), (1, 2.0), (0, 0.0)]
    assert rows(text, *sweep, "--reentry", "1ms") == table
    output = " ".join(run(tmp_path / "run.scenario").stdout.split())
    assert "A simulated badge (MM3) re-enters by itself" in output
    assert "cannot react" not in output


def test_by_class_parts_a_badges_row(rows):
    text = TWO_CLASSES.replace("MM2Q", "MM1Q")
    table = rows(text, "--set", "badge.MM1.underlying.QRS.volume=100", "--by-class")
    assert pick(table, "badge", "class", "purges", "contracts", "seconds_out") == [
        ("MM1", "QRS", 1, 100, 9.0),
        ("MM1", "XYZ", 0, 107, 0.0),
    ]


def test_the_plot_has_a_point_for_each_run_and_a_line_for_each_other_value(tmp_path):
    source, out = tmp_path / "<b>.scenario", tmp_path / "plot.html"
    source.write_text(QUOTE + THREE_HITS)
    sweep = ("--set", "badge.MM1.volume=100,200,none", "--set", "badge.MM1.window=1s,10s")
    assert run(source, *sweep, "--plot", out).exit_code == 0
    page = out.read_text(encoding="utf-8")
    assert (page.count("<polyline"), page.count("<circle")) == (4, 12)
    assert "<title>badge.MM1.volume = 200: 6.0</title>" in page
    assert "<h1>&lt;b&gt;.scenario" in page
    assert "several values" in run(source, "--plot", out).output
    assert "would overwrite" in run(source, *sweep, "--plot", source).output


def test_a_journal_gives_what_its_scenario_does(rows, tmp_path):
    journal = write_journal(tmp_path / "run.journal", QUOTE + THREE_HITS)
    table = rows(journal, "--set", "badge.MM1.volume=100,200,none")
    assert pick(table, "purges", "contracts", "seconds_out") == [
        (1, 100, 9),
        (1, 200, 6),
        (0, 300, 0),
    ]


def test_several_settings_give_their_product(rows):
    table = rows(
        QUOTE + THREE_HITS, "--set", "badge.MM1.volume=200,300", "--set", "badge.MM1.window=3s,4s"
    )
    # Fills 3 s apart share a window only if it is longer than that.
    assert pick(table, "badge.MM1.volume", "badge.MM1.window", "purges") == [
        (200, "3s", 0),
        (200, "4s", 1),
        (300, "3s", 0),
        (300, "4s", 0),
    ]


@pytest.mark.parametrize(
    "own",
    [
        "MM1Q > set_rapid_fire underlying=XYZ interval=10000 percentage=500 volume=900",
        "MM1Q > set_parameters instrument_type=S underlying=XYZ interval=10000 percentage=500 "
        "volume=900 delta=900 vega=900",
        "as MAKE ctl set_limits MM1 volume=900",
        "set badge.MM1.underlying.XYZ.volume = 900",
    ],
)
@pytest.mark.parametrize(
    "key", ["badge.MM1.volume", "firm.make.badge.mm1.volume", "badge.MM1.underlying.XYZ.volume"]
)
def test_the_swept_limit_holds_against_the_clients_own(rows, own, key):
    text = f"{own}\n{QUOTE}{THREE_HITS}"
    assert pick(rows(text), "purges") == [(0,)]
    assert pick(rows(text, "--set", f"{key}=200"), "first_purge") == [("12:00:04",)]


def test_what_is_not_swept_still_follows_the_client(rows):
    text = f"ctl set_limits MM1 volume=900 window=1s\n{QUOTE}{THREE_HITS}"
    assert pick(rows(text, "--set", "badge.MM1.volume=200"), "purges") == [(0,)]


@pytest.mark.parametrize("own", ["window=10s triggers=9", ""])
def test_a_swept_multi_trigger_holds_too(rows, own):
    text = f"ctl set_multi_trigger MAKE group=DESK {own}\n{TWO_CLASSES}"
    table = rows(text, *BOTH_AT_100, "--set", "group.DESK.multi_trigger.triggers=2,3")
    assert pick(table[:2], "multi_triggers") == [(1,), (0,)]


def test_automatic_reentry_restores_the_quotes(rows):
    settings = ("--set", "badge.MM1.volume=100", "--set", "group.DESK.multi_trigger=none")
    figures = ("purges", "contracts", "seconds_out")
    assert pick(rows(QUOTE + THREE_HITS, *settings, "--reentry", "2s"), *figures) == [(3, 300, 6)]
    # Back at 5 s, it misses the order at 4 s, and is still out at the end.
    assert pick(rows(QUOTE + THREE_HITS, *settings, "--reentry", "4s"), *figures) == [(2, 200, 7)]


@pytest.mark.parametrize(
    ("meanwhile", "contracts"),
    [
        ("", 150),
        ("MM1Q > quote XYZ-100C 9@5.00 9@5.20", 109),
        ("MM1Q > quote XYZ-100C 0@0 0@0", 100),
        ("MM1Q > purge XYZ", 100),
        ("disconnect MM1Q", 100),
        ("disconnect MM1Q\nat +5s\nconnect MM1Q", 150),
    ],
)
def test_it_restores_what_the_client_last_wanted(rows, meanwhile, contracts):
    text = (
        f"{QUOTE}BROKO > buy 100 XYZ-100C @5.20\nat +1s\n{meanwhile}\n"
        "at +2s\nBROKO > buy 50 XYZ-100C @5.20 ioc"
    )
    table = rows(text, "--set", "badge.MM1.volume=100", "--reentry", "2s")
    assert pick(table, "contracts") == [(contracts,)]


def test_a_recorded_reentry_ends_the_time_out(rows):
    text = f"{QUOTE}BROKO > buy 250 XYZ-100C @5.20\nat +1.5s\nMM1Q > reenter XYZ\nat +9s"
    assert pick(rows(text), "seconds_out") == [(1.5,)]
    assert pick(rows(text, "--reentry", "5s"), "seconds_out") == [(1.5,)]


def test_a_multi_trigger_block_waits_for_staff(rows):
    options, figures = (*BOTH_AT_100, "--reentry", "1s"), ("contracts", "seconds_out")
    assert pick(rows(TWO_CLASSES, *options), *figures) == [(100, 9), (100, 9)]
    lifted = rows(TWO_CLASSES, *options, "--staff-reentry", "5s")
    assert pick(lifted, *figures) == [(107, 5), (100, 5)]


def test_a_contract_limit_is_reset_to_reenter(rows):
    table = rows(
        "set group.DESK.multi_trigger = none\nset badge.MM1.volume = none\n"
        "set badge.MM1.window = none\nset badge.MM1.percentage = none\n"
        f"set badge.MM1.contract_limit = 999\n{QUOTE}{THREE_HITS}",
        *("--set", "badge.MM1.contract_limit=99", "--reentry", "1s"),
    )
    assert pick(table, "purges", "seconds_out") == [(3, 3)]


def test_a_command_that_is_now_refused_does_not_stop_the_run(rows):
    text = TWO_CLASSES.replace("at 12:00:08", "ctl reenter MM1 XYZ\nat 12:00:08")
    assert pick(rows(text, *BOTH_AT_100)[:1], "refused_commands", "seconds_out") == [(1, 9)]


def test_a_failing_expectation_does_not_cut_the_scenario_short(rows):
    assert pick(rows(f"{QUOTE}book XYZ-100C empty\n{THREE_HITS}"), "contracts") == [(300,)]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("100..130:10", [100, 110, 120, 130]),
        ("100..125:10,none", [100, 110, 120, None]),
        ("500ms..1.5s:500ms", ["500ms", "1s", "1.5s"]),
        ("1s..2s", ["1s", "2s"]),
        ('"a,b",c', ["a,b", "c"]),
        ("1..500", list(range(1, 501))),
    ],
)
def test_values(text, values):
    assert [each.value for (each,) in combinations([f"key={text}"])] == values


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--set badge.MM1.volume=1..501", "501 runs, and the limit is 500"),
        ("--set badge.MM1.volume=1..30 --set badge.MM2.volume=1..30", "900 runs"),
        ("--set badge.MM1.volume=9..1", "runs upwards"),
        ("--set badge.MM1.volume=1..9:0", "above zero"),
        ("--set badge.MM1.volume=1..", "FIRST..LAST"),
        ("--set badge.MM1.volume", "key = value"),
        ("--set badge.MM1.volum=1", "did you mean volume?"),
        ("--set badge.MM1.volume=0..2", "--set badge.MM1.volume=0..2: "),
        ("--set badge.MM1.volume=1 --set badge.mm1.volume=2", "given twice"),
        ("--set port.BROKO=none", "cannot remove port BROKO"),
        ("--reentry soon", "not a duration"),
        ("--reentry 0s", "shortest delay is 1ms"),
    ],
)
def test_bad_options(options, words):
    result = run(EXAMPLE_2, *options.split())
    assert result.exit_code == 2
    assert words in result.stderr


def test_formulas_and_markup_stay_text():
    setting = 'firm.MAKE.token="=1+1","@SUM(A1)","[bold]x[/]"'
    table = csv.DictReader(io.StringIO(run(EXAMPLE_2, "--set", setting, "--format", "csv").stdout))
    assert [row["firm.MAKE.token"] for row in table] == ["'=1+1", "'@SUM(A1)", "[bold]x[/]"]
    assert "[bold]x[/]" in run(EXAMPLE_2, "--set", setting).stdout


@pytest.mark.parametrize("columns", ["80", "40"])
def test_a_wide_table_breaks_no_word_or_figure(columns, monkeypatch):
    monkeypatch.setenv("COLUMNS", columns)
    sweep = ("--set", "badge.MM1.volume=250,251", "--set", "seed=1,2", "--by-class")
    words = run(EXAMPLE_2, *sweep).stdout.split()
    first = json.loads(run(EXAMPLE_2, *sweep, "--format=json").stdout)["rows"][0]["first_purge"]
    assert {"badge.MM1.", "volume", "contracts", "seconds", first} <= set(words)
