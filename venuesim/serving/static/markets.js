// The markets with their LULD bands, the chosen one's series, its book, and the trades.

import { $, button, chip, figure, h, list, setText, stamp } from "./dom.js";

export function showMarkets({ run, firm, markets, series, book, tape }) {
  const rows = markets.rows.map((row) => ({
    ...row,
    chosen: row.symbol === book?.underlying && row.market === book?.market,
    staff: firm === null,
  }));
  list("markets", rows, (row) => `${row.market} ${row.symbol}`, marketRow);
  $("markets-more").hidden = !markets.more;
  if (!book) return;

  setText("chosen", book.underlying);
  const tops = series.rows.map((row) => ({ ...row, chosen: row.id === book.id }));
  list("series", tops, (row) => row.instrument, seriesRow);
  $("pager").hidden = series.pages === 1;
  setText("page", `${series.page + 1} of ${series.pages}`);

  setText("instrument", book.instrument);
  setText("national", `NBBO ${market(book.nbbo)}   away ${market(book.away)}`);
  list("book", ladder(book), (rung) => rung.at, rungRow);

  const only = $("this-book").checked;
  const trades = (only ? book.trades : tape).map((trade) => ({ instrument: book.instrument, ...trade }));
  const source = JSON.stringify([run, firm, only && book.instrument]);
  const prints = steady(trades, source).map((trade, at) => ({ at, staff: firm === null, ...trade }));
  list("trades", prints, (trade) => trade.at, tradeRow);
}

let held = { source: "", trades: [] };

/** New trades wait while the pointer is on the list, so that Bust finds the one it aimed at. */
function steady(trades, source) {
  const current = (old) =>
    (old.match != null && trades.find((each) => each.match === old.match && each.instrument === old.instrument)) || old;
  const holding = source === held.source && held.trades.length && $("trades").matches(":hover");
  held = { source, trades: holding ? held.trades.map(current) : trades };
  return held.trades;
}

const market = ({ bid, ask }) => `${bid ?? "–"} × ${ask ?? "–"}`;

/** The whole row takes a click; its name is a button so that the keyboard reaches it too. */
function choosable(chosen, name, data, ...cells) {
  const row = h(`tr.choice.${chosen ? "chosen" : ""}`, h("td", h("button.name", name)), ...cells);
  Object.assign(row.dataset, data);
  return row;
}

function marketRow({ market, symbol, state, last_sale, nbbo, luld, series, chosen, staff }) {
  const halted = state === "halted";
  const strained = !halted && luld && luld.state !== "normal";
  const tone = halted ? "bad" : state === "open" ? "good" : "";
  const [label, type] = halted ? ["Resume", "resume"] : ["Halt", "halt"];
  const toggle = button(label, "command", { type, symbol, market });
  toggle.title = `${label} only the ${market === "options" ? "option class" : "stock"} ${symbol}`;
  return choosable(
    chosen,
    symbol,
    { do: "choose", market, symbol },
    h("td", strained ? chip(luld.state, "warn") : chip(state, tone)),
    h("td.num", last_sale),
    luld?.lower && luld.upper
      ? [h("td.num.dim", luld.lower), h("td.band", band(luld, nbbo)), h("td.dim", luld.upper)]
      : h("td.dim.centre", { colspan: 3 }, luld ? "no bands" : `${figure(series)} option series`),
    h("td.num", staff && toggle),
  );
}

/** Where the middle of the NBBO is between the bands. */
function band({ lower, upper }, nbbo) {
  const middle = nbbo.reduce((sum, price) => sum + price / nbbo.length, 0);
  const ends = { min: lower, max: upper, step: "any", value: middle };
  const mark = { type: "range", disabled: "", "aria-label": "The NBBO between the bands" };
  return h(`input.${middle ? "" : "unquoted"}`, { ...mark, ...ends });
}

function seriesRow({ id, instrument, bids: [bid], asks: [ask], last_sale, chosen }) {
  return choosable(
    chosen,
    instrument,
    { do: "chooseSeries", series: id },
    h("td.num.dim", figure(bid?.size)),
    h("td.num.bid", bid?.price ?? "–"),
    h("td.num.ask", ask?.price ?? "–"),
    h("td.num.dim", figure(ask?.size)),
    h("td.num", last_sale),
  );
}

function ladder({ bids, asks }) {
  const most = Math.max(...[...bids, ...asks].map((level) => level.size));
  const length = Math.max(bids.length, asks.length);
  return Array.from({ length }, (_, at) => ({ at, most, bid: bids[at], ask: asks[at] }));
}

function rungRow({ most, bid, ask }) {
  const size = (level, side) =>
    h(
      `td.num.depth.${side}`,
      level && [h("progress", { max: most, value: level.size, "aria-hidden": true }), h("span", figure(level.size))],
    );
  return h("tr", size(bid, "bid"), h("td.num.bid", bid?.price), h("td.num.ask", ask?.price), size(ask, "ask"));
}

function tradeRow({ time, instrument, size, price, match, busted, staff }) {
  const words = `${figure(size)} ${instrument} at ${price}, traded at ${stamp(time)}`;
  return h(
    `tr.${busted ? "busted" : ""}`,
    h("td.dim", stamp(time)),
    h("td", { title: instrument }, instrument),
    h("td.num", figure(size)),
    h("td.num", price),
    h("td.num", busted ? "busted" : staff && match != null && button("Bust", "bust", { instrument, match, words })),
  );
}
