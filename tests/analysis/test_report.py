import re
from html.parser import HTMLParser

from click.testing import CliRunner

from tests.analysis.recordings import write_journal
from tests.support import play
from venuesim.analysis.plot import FRAME, Plot
from venuesim.analysis.report import render_report, watch
from venuesim.analysis.timeline import MAX_DECISIONS, MAX_MARKS
from venuesim.analysis.trace import MAX_POINTS, Trace
from venuesim.cli import main
from venuesim.config.reading import SHIPPED
from venuesim.engine.units import HOUR, SECOND

NOON = 12 * HOUR
QUOTE = "MM1Q > quote XYZ-100C 300@5.00 300@5.20\n"
EXAMPLE_1 = SHIPPED / "thresholds" / "example-1.scenario"


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self._text = [], []
        self.feed(html)
        self.text = " ".join(" ".join(self._text).split())

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self._text.append(data)


def page(scenario, title="run"):
    return Page(render_report(title, play(scenario).recording))


def steps(scenario, rule="volume threshold", subject=("MM1", "XYZ")):
    points = watch(play(scenario).recording).traces[subject][rule].points
    return [((point.time - NOON) / SECOND, point.value) for point in points]


def test_example_2_steps_down_as_its_first_fill_expires():
    text = (SHIPPED / "thresholds" / "example-2.scenario").read_text()
    assert steps(text) == [(0, 200), (5, 220), (10, 20), (12, 250), (12, 0)]


def test_fills_expire_on_time_within_one_jump_of_the_clock():
    text = f"{QUOTE}BROKO > buy 5 XYZ-100C @5.20\nat +3s\nBROKO > buy 7 XYZ-100C @5.20\nat +1m"
    assert steps(text) == [(0, 5), (3, 12), (10, 7), (13, 0)]


def test_a_shorter_window_brings_the_expiry_forward():
    text = f"{QUOTE}BROKO > buy 5 XYZ-100C @5.20\nat +1s\nctl set_limits MM1 window=2s\nat +1m"
    assert steps(text) == [(0, 5), (2, 0)]


def test_the_contract_limit_is_plotted_until_it_is_replenished():
    off = "".join(f"set badge.MM1.{key} = none\n" for key in ("window", "volume", "percentage"))
    text = (
        f"{off}set badge.MM1.contract_limit = 9\n{QUOTE}BROKO > buy 4 XYZ-100C @5.20\nat +1s\n"
        "BROKO > buy 6 XYZ-100C @5.20\nat +1m\nctl replenish MM1 XYZ"
    )
    assert steps(text, "contract limit") == [(0, 4), (1, 10), (61, 0)]


def test_triggers_are_a_rolling_window_too():
    text = f"{QUOTE}at +1s\nBROKO > buy 250 XYZ-100C @5.20\nat +1m"
    assert steps(text, "multi-trigger threshold", ("DESK", "")) == [(1, 1), (11, 0)]


def test_a_counter_at_its_limit_is_drawn_on_the_limits_line():
    trace = Trace()
    trace.add(5, 250, 250)
    trace.add(5, 0, 250)
    plot = Plot("volume threshold", trace, [], 0, 10)
    peak, floor = map(float, re.findall(r"V([\d.]+)", plot.value_path()))
    assert FRAME.top < peak < floor == FRAME.bottom
    assert re.fullmatch(rf"M[\d.]+ {peak}H{FRAME.right}", plot.limit_path())


def test_a_long_trace_stays_small_and_keeps_its_peak():
    trace = Trace()
    for time in range(50_000):
        trace.add(time * 1000, 999 if time == 31_337 else time % 7, 1000)
        assert len(trace.points) <= MAX_POINTS
    [peak] = [point for point in trace.points if point.high == 999]
    assert abs(peak.time - 31_337_000) < 50_000_000 / 100
    assert trace.points[-1].value == 49_999 % 7


def test_the_page_stops_growing():
    cycle = f"{QUOTE}BROKO > buy 250 XYZ-100C @5.20\nat +11s\nMM1Q > reenter XYZ\n"
    shown = page(cycle * 110)
    assert sum(tag == "g" for tag, _ in shown.tags) == 2 * MAX_MARKS
    assert f"{220 - MAX_MARKS} more purges and re-entries are not shown" in shown.text
    assert f"{220 - MAX_DECISIONS} more of these are not shown" in shown.text


def test_purges_reentries_rejections_and_quoting_time():
    shown = page(
        f"{QUOTE}at +4s\nBROKO > buy 250 XYZ-100C @5.20\n{QUOTE}{QUOTE}at +6s\nMM1Q > reenter XYZ\n"
    )
    marks = [each["class"] for tag, each in shown.tags if tag == "g"]
    # On the volume plot and on the percentage plot. Delta and vega are off.
    assert marks == ["breach", "reentry"] * 2
    assert "12:00:04 purged MM1 XYZ volume threshold: 250 contracts" in shown.text
    assert "volume threshold MM1Q 2 12:00:04" in shown.text
    # One series of four, for 4 s of 10.
    assert "MM1 XYZ 250 1 0 0 10s 4s 40.0% 1s 10.0%" in shown.text


def test_purges_are_counted_and_marked_by_cause():
    shown = page(
        f"{QUOTE}BROKO > buy 250 XYZ-100C @5.20\n{QUOTE}MM1Q > reenter XYZ\n{QUOTE}"
        "MM1Q > quote QRS-100C 1@5.00 1@5.20\ndisconnect MM1Q\nctl purge MM1 XYZ\nctl kill MAKE"
    )
    assert (
        "1 purge by a threshold 2 purges on a disconnect 1 purge that the firm asked for "
        "1 kill or other block 250 contracts traded by badges 1 rejection Counters"
    ) in shown.text
    marks = [each["class"] for tag, each in shown.tags if tag == "g"]
    assert marks == ["breach", "reentry", "disconnect", "requested", "block"] * 2
    assert "MM1 XYZ 250 1 1 1" in shown.text


def test_background_flow_is_not_counted_as_a_badges():
    timeline = watch(play(f"set flow.enabled = true\n{QUOTE}at +30s").recording)
    assert not timeline.contracts
    assert not timeline.traces


def test_markup_stays_text_and_nothing_is_fetched():
    shown = page('MM1Q > purge_request underlying="<img>"', title="<script>x</script>\udcff")
    assert "<IMG>" in shown.text.upper()
    assert "<script>x</script>\\udcff" in shown.text
    assert not {"img", "script", "link"} & {tag for tag, _ in shown.tags}
    assert not any({"src", "href"} & set(attributes) for _, attributes in shown.tags)


def test_a_journal_and_its_scenario_give_the_same_report(tmp_path):
    pages = []
    for source in (EXAMPLE_1, write_journal(tmp_path / "a.journal", EXAMPLE_1.read_text())):
        out = tmp_path / "report.html"
        assert (
            CliRunner().invoke(main, ["replay", str(source), "--report", str(out)]).exit_code == 0
        )
        pages.append(out.read_text(encoding="utf-8").replace(source.name, ""))
    assert pages[0] == pages[1]
    assert "peak 260, limit 250 within 10s" in pages[0]


def test_a_failed_scenario_is_reported_as_far_as_it_went(tmp_path):
    source, out = tmp_path / "a.scenario", tmp_path / "report.html"
    source.write_text(f"{QUOTE}book XYZ-100C empty\n")
    assert CliRunner().invoke(main, ["replay", str(source), "--report", str(out)]).exit_code == 1
    assert f"The run stopped at {source}:2" in Page(out.read_text(encoding="utf-8")).text
