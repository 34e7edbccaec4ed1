"""The console: its snapshot's bounds, and the page in a real browser."""

import subprocess

from tests.serving.browser import button, expect, link
from tests.support import VENUESIM, Harness, wait_until
from venuesim.client import OttoClient, SqfClient, sqf
from venuesim.config.reading import load
from venuesim.core.control import STAFF
from venuesim.engine.notices import Rejected
from venuesim.engine.reasons import Why
from venuesim.views.console import EVENTS_READ, EVENTS_SENT, MAX_ROWS, Console, Focus


def test_a_snapshot_of_a_large_venue_is_capped_and_reaches_every_part(tmp_path):
    classes = "".join(
        f'[[option_class]]\nunderlying = "C{n:02}"\nexpiries = [2027-01-15]\n'
        f"strikes = {list(range(1, 26))}\n"
        for n in range(60)
    )
    firm = '[[firm]]\nid = "MAKE"\nbadge = [{ id = "MM1" }]\n'
    port = 'port = [{ name = "MM1Q", password = "demo", protocol = "sqf", badges = ["MM1"] }]'
    (tmp_path / "venue.toml").write_text(classes + firm + port)
    harness = Harness(setup=load(tmp_path / "venue.toml"))
    console = Console(harness.venue, 0)

    harness.control("purge", badge="MM1", underlying="C59")
    first = console.snapshot(STAFF, Focus())
    assert [len(first[part]["rows"]) for part in ("gauges", "markets", "series")] == [MAX_ROWS] * 3
    assert first["gauges"]["more"] and first["markets"]["more"] and not first["blocks"]["more"]
    assert [row["underlying"] for row in first["gauges"]["rows"] if row["blocked"]] == ["C59"]

    harness.control("purge", badge="MM1", underlying="*")
    far = console.snapshot(STAFF, Focus(find="c5", symbol="C55", page=9))
    assert [row["symbol"] for row in far["markets"]["rows"]] == [f"C5{n}" for n in range(10)]
    assert far["series"]["rows"][-1]["instrument"] == "C55-25P"
    assert far["gauges"]["rows"][0]["underlying"] == "C55"
    assert (len(far["blocks"]["rows"]), far["blocks"]["more"]) == (MAX_ROWS, True)


def test_a_flood_is_sampled_and_hides_no_purge_or_rejection():
    harness = Harness()
    [purge] = harness.control("purge", badge="MM1", underlying="XYZ")
    floor = harness.venue.engine.floor
    floor.notify(Rejected(harness.venue.engine.firms["BROK"].traders[0], Why("test", "refused")))
    for _ in range(EVENTS_READ):
        harness.control("away_trade", instrument="XYZ-110C", price=1)
    events = Console(harness.venue, 0).snapshot(STAFF, Focus(after=purge["id"] - 1))["events"]
    assert [row["type"] for row in events["rows"]] == [
        "purged",
        "rejected",
        *["away_trade"] * EVENTS_SENT,
    ]
    assert events["more"]


async def test_staff_watch_a_purge_then_kill_and_readmit_a_firm(page, serve):
    server = serve()
    response = await page.goto(link(server) + "#token=staff")
    assert "default-src 'none'" in response.headers["content-security-policy"]
    await expect(page.locator("#who")).to_have_text("exchange staff")
    assert page.url == link(server)
    blocks, events, dialog = (
        page.locator("#blocks"),
        page.locator("#events"),
        page.locator("dialog[open]"),
    )

    maker = await SqfClient.connect(*server.address("sqf"), "MM1Q", "demo")
    broker = await OttoClient.connect(*server.address("otto"), "BROKO", "demo", firm="BROK")
    async with maker, broker:
        maker.quote("XYZ-100C", 300, "5.00", 300, "5.20")
        await expect(page.locator("#book")).to_contain_text("5.20")
        broker.buy(200, "XYZ-100C", "5.20", id="<img src=x>")
        gauge = page.get_by_title("MM1 XYZ volume threshold")
        await expect(gauge).to_have_text("200 / 250")
        await expect(gauge.locator("progress")).to_have_js_property("position", 0.8)
        await expect(page.locator("#trades tr")).to_have_count(1)
        await expect(events).to_contain_text("client_id=<img src=x>")
        await expect(page.locator("img")).to_have_count(0)

        await button(page, "+1s").dblclick()
        await expect(page.locator("#time")).to_have_text("12:00:02.000")
        await button(page, "Burst…").click()
        await dialog.get_by_label("Orders").fill("0")
        await button(dialog, "Fire").click()
        await expect(dialog.get_by_role("alert")).to_contain_text("orders: expected")
        await dialog.get_by_label("Orders").fill("1")
        await dialog.get_by_label("Size").fill("60")
        await button(dialog, "Fire").click()
        arithmetic = "200 + 60 = 260 contracts in XYZ within 10s, limit 250"
        await expect(blocks).to_contain_text(arithmetic)
        await page.get_by_label("Filter events").fill("purged mm1")
        await expect(events.locator("tr")).to_have_count(1)
        await expect(events).to_contain_text(arithmetic)
        await button(blocks, "Re-enter").click()
        assert (await maker.receive(sqf.Reentry)).scope == "N"

        await button(page, "Kill…").click()
        await expect(dialog).to_contain_text("quotes and orders of the whole firm MAKE")
        await button(dialog, "Kill").click()
        assert (await maker.receive(sqf.UnderlyingPurge)).reason == "M"
        await expect(blocks).to_contain_text("only exchange staff can allow re-entry")
        await button(blocks, "Re-admit…").click()
        await button(dialog, "Allow re-entry").click()
        notice = await maker.receive(sqf.Reentry)
        assert (notice.badge, notice.underlying, notice.scope) == ("MM1", "XYZ", "K")
        await expect(blocks).to_be_empty()

    stock = page.locator("#markets tr", has_text="ABC")
    await expect(stock).to_contain_text("47.5052.50")
    await button(stock, "Halt").click()
    wait_until(lambda: server.get("books/ABC")["state"] == "halted", "the halt")
    await button(stock, "Resume").click()
    await expect(stock).to_contain_text("open")
    await page.get_by_label("Find a symbol").fill("qrs-110p")
    await page.keyboard.press("Enter")
    await expect(page.locator("#instrument")).to_have_text("QRS-110P")


async def test_a_firm_signs_in_to_its_own_view_and_is_told_of_a_lost_server(page, serve):
    server = serve()
    await page.goto(link(server))
    await page.get_by_label("Token").fill("wrong")
    await button(page, "Sign in").click()
    await expect(page.locator("#sign-in")).to_contain_text("not known")
    await page.get_by_label("Token").fill("rivl")
    await button(page, "Sign in").click()
    await expect(page.locator("#ports tr")).to_have_count(2)

    dialog = page.locator("dialog[open]")
    await button(page, "Kill…").click()
    await expect(dialog.locator("option")).to_have_text(["RIVL"])
    await dialog.get_by_label("RIVL5").check()
    await button(dialog, "Kill").click()
    await expect(page.locator("#blocks")).to_contain_text("port RIVL5 killed")
    await expect(page.locator("#events")).to_contain_text("port RIVL5 killed")
    for name in ("Re-admit…", "Allow re-entry…", "Burst…", "Halt", "+1s"):
        await expect(button(page, name)).to_have_count(0)
    await expect(page.locator("#desk")).not_to_contain_text("MM1")

    server.stop()
    await expect(page.locator("#lost")).to_be_visible()
    await expect(page.locator("#lost")).to_contain_text("Lost the server")

    # A new run on the same address numbers its events afresh.
    numbers = {key: 0 for key in server.ports if key != "host"} | {
        "control": server.ports["control"]
    }
    settings = [f"--set=listen.{key}={number}" for key, number in numbers.items()]
    with subprocess.Popen([*VENUESIM, "serve", *settings], stdout=subprocess.DEVNULL) as again:
        try:
            await expect(page.locator("#lost")).to_be_hidden()
            server.command("halt", symbol="DEF")
            await expect(page.locator("#events")).to_contain_text("DEF halted by staff")
            await expect(page.locator("#events")).not_to_contain_text("killed")
        finally:
            again.kill()
