"""What a risk desk does from the console: rank, filter and edit thresholds, halt, and inject."""

import pytest

from tests.serving.browser import button, expect, link
from tests.support import Harness, login, soup, wait_until
from venuesim.client import Ouch50Client, SqfClient
from venuesim.config.reading import load
from venuesim.core.control import STAFF, Caller
from venuesim.views.console import Console, Focus


@pytest.fixture
def venue_file(tmp_path):
    classes = "".join(
        f'[[option_class]]\nunderlying = "C{n:02}"\nexpiries = [2027-01-15]\nstrikes = [50]\n'
        for n in range(50)
    )
    (tmp_path / "venue.toml").write_text(
        f'{classes}[[stock]]\nsymbol = "C00"\nprevious_close = 50\n'
        '[[firm]]\nid = "MAKE"\ntoken = "make"\n'
        'badge = [{ id = "MM1", simulated = true, volume = 50 }, { id = "MM2" }]\n'
        'port = [{ name = "MM2Q", password = "demo", protocol = "sqf", badges = ["MM2"] }]\n'
        '[[firm]]\nid = "RIVL"\n'
    )
    return tmp_path / "venue.toml"


def test_the_purged_come_first_then_the_nearest_to_a_limit(venue_file):
    harness = Harness(setup=load(venue_file))
    for symbol, size in (("C47", 10), ("C48", 50), ("C49", 40)):
        harness.control("burst", underlying=symbol, orders=1, size=size)

    def rows(words="", caller=STAFF):
        gauges = Console(harness.venue, 0).snapshot(caller, Focus(thresholds=words))["gauges"]
        return [f"{row['badge']} {row['underlying']}" for row in gauges["rows"]]

    assert rows()[:4] == ["MM1 C48", "MM1 C49", "MM1 C47", "MM1 C00"]
    assert rows("c45") == ["MM1 C45", "MM2 C45"]
    assert rows("c4 make mm2") == [f"MM2 C4{n}" for n in range(10)]
    assert rows("c1 c2") == rows(caller=Caller("RIVL")) == []
    assert "burst" in [each["type"] for each in harness.events()]
    seen = Console(harness.venue, 0).snapshot(Caller("RIVL"), Focus())["events"]["rows"]
    assert "burst" not in [each["type"] for each in seen]


async def test_a_firm_edits_its_thresholds_and_a_kill_folds(page, serve, venue_file):
    server = serve("--config", venue_file)
    await page.goto(link(server) + "#token=make")
    gauges, dialog = page.locator("#gauges"), page.locator("dialog[open]")
    await page.get_by_label("Filter thresholds").fill("mm1 c07")
    await expect(gauges.locator("tr")).to_have_count(1)
    await button(gauges, "Edit…").click()
    await dialog.get_by_label("Window").fill("1h")
    await button(dialog, "Save").click()
    await expect(dialog.get_by_role("alert")).to_contain_text("is outside")
    await dialog.get_by_label("Window").fill("5s")
    await dialog.get_by_label("Volume").fill("")
    await dialog.get_by_label("Delta").fill("75")
    await dialog.get_by_label("Triggers").fill("3")
    await button(dialog, "Save").click()
    await expect(dialog).to_have_count(0)
    classes = server.get("risk")["badges"][0]["classes"]
    limits = {"window": "5s", "percentage": 500, "volume": None, "delta": 75, "vega": None}
    assert (classes["C07"]["limits"], classes["C08"]["limits"]["volume"]) == (limits, 50)

    await button(gauges, "Edit…").click()
    await dialog.get_by_label("Apply to").select_option("*")
    await button(dialog, "Save").click()
    await expect(dialog).to_have_count(0)
    assert server.get("risk")["badges"][0]["classes"]["C08"]["limits"] == limits

    await page.get_by_label("Filter thresholds").fill("mm1")
    trigger = page.get_by_title("MM1 multi-trigger threshold")
    await expect(trigger).to_contain_text("0 / 3")
    await button(gauges.locator("tr", has=trigger), "Edit…").click()
    await dialog.get_by_label("Triggers").fill("")
    await button(dialog, "Save").click()
    await expect(trigger).to_have_count(0)

    server.command("kill", firm="MAKE", badges=["MM1"])
    await page.get_by_label("Filter events").fill("purged")
    await expect(page.locator("#events tr")).to_have_count(1)
    await button(page, "▸ 50 alike").click()
    await expect(page.locator("#events tr")).to_have_count(51)
    await expect(button(page, "Fault…")).to_have_count(0)


async def test_staff_halt_one_market_inject_a_fault_and_see_a_finding(
    page,
    serve,
    venue_file,
):
    server = serve("--config", venue_file)
    await page.goto(link(server) + "#token=staff")
    dialog = page.locator("dialog[open]")
    await page.get_by_title("Halt only the stock C00").click()
    await expect(page.locator("#events")).to_contain_text("the stock C00 halted by staff")
    assert server.get("books/C00-50C")["state"] == "open"

    await button(page, "Burst…").click()
    await dialog.get_by_label("Badge").fill("mm1")
    await dialog.get_by_label("Series").fill("C00-50P")
    await button(dialog, "Fire").click()
    await expect(page.locator("#toast")).to_contain_text("50 with MM1")

    async with await SqfClient.connect(*server.address("sqf"), "MM2Q", "demo"):
        await expect(page.locator("#ports")).to_contain_text("up")
        await button(page, "Fault…").click()
        await button(dialog, "Inject").click()
        wait_until(lambda: not server.get("ports")[0]["connected"], "the drop")

    with server.socket("sqf") as connection:
        connection.sendall(login("MM2Q") + soup(b"U<img src=x>"))
        await expect(page.locator("#findings")).to_contain_text("malformed")
    await expect(page.locator("img")).to_have_count(0)


async def test_only_staff_can_bust_and_only_a_trade_that_stands(page, serve):
    server = serve()
    trade = {"instrument": "ABC", "time": "12:00:00", "price": "50.00", "size": 100}
    tape = [trade | {"match": 7, "busted": False}, trade | {"match": 6, "busted": True}, trade]

    async def with_trades(route):
        await route.fulfill(json=await (await route.fetch()).json() | {"tape": tape})

    await page.route("**/api/console?*", with_trades)
    await page.goto(link(server) + "#token=staff")
    await button(page.locator("#trades"), "Bust").click()
    async with page.expect_request("**/api/commands") as sent:
        await button(page.locator("dialog[open]"), "Bust").click()
    assert (await sent.value).post_data_json == {"type": "bust", "instrument": "ABC", "match": 7}
    await page.goto(link(server) + "#token=make")
    await expect(page.locator("#who")).to_have_text("MAKE")
    await expect(button(page.locator("#trades"), "Bust")).to_have_count(0)
    await page.unroute_all(behavior="ignoreErrors")


async def test_the_trade_under_the_pointer_stays_there_and_is_the_one_busted(page, serve):
    server = serve()
    await page.goto(link(server) + "#token=staff")
    rows, dialog = page.locator("#trades tr"), page.locator("dialog[open]")
    buyer = await Ouch50Client.connect(*server.address("ouch50"), "BROK5", "demo")
    seller = await Ouch50Client.connect(*server.address("ouch50"), "RIVL5", "demo")
    async with buyer, seller:
        buyer.buy(300, "ABC", "50.00")
        seller.sell(100, "ABC", "50.00")
        await button(rows, "Bust").hover()
        seller.sell(200, "ABC", "50.00")
        await expect(page.locator("#events")).to_contain_text("match=2")
        await expect(rows).to_have_count(1)
        await button(rows, "Bust").click()
        await expect(dialog).to_contain_text("Breaks match 1: 100 ABC at 50.00")
        await button(dialog, "Bust").click()
        await page.mouse.move(0, 0)
        await expect(rows).to_have_count(2)
        await expect(page.locator("#trades tr.busted")).to_contain_text("100")
        await expect(button(rows, "Bust")).to_have_count(1)
