// The event log. Each lane keeps its own newest events, so that orders never push out a purge.

import { $, button, figure, h, list, stamp } from "./dom.js";

const KEPT = 1000;
const SHOWN = 200;
const MARKETS = { equities: "stock", options: "options" };
const TONES = {
  bad: ["killed", "multi_trigger", "halted", "paused"],
  warn: ["purged", "rejected", "quote_removed", "disabled", "alert", "finding"],
  good: ["reentered", "block_lifted", "resumed", "replenished"],
  note: ["clearing_notice", "limits_set", "day", "burst"],
};
// These have a column of their own, or are in the arithmetic already.
const PLACED = new Set(
  "id lane time type firm port badge instrument underlying symbol rule why side size price bid bid_size ask ask_size badges ports since remedy lifted_by cause name harm messages market contracts".split(" "),
);

const FOLDED = ["purged", "reentered", "limits_set", "canceled", "crossed"];
const FEWEST_FOLDED = 3;
const MOST_NAMED = 8;

let lanes = {};
const unfolded = new Set();

export function forgetEvents() {
  lanes = {};
  unfolded.clear();
  list("events", []);
}

export function addEvents(events) {
  for (const event of events) (lanes[event.lane] ??= []).push(describe(event));
  for (const lane of Object.values(lanes)) lane.splice(0, lane.length - KEPT);
  if (!$("filter").elements.hold.checked) showEvents();
}

export function showEvents() {
  const filter = $("filter").elements;
  const words = filter.words.value.toLowerCase().split(/\s+/);
  const rows = Object.keys(lanes)
    .flatMap((lane) => (filter[lane].checked ? lanes[lane] : []))
    .filter((row) => words.every((word) => row.text.includes(word)))
    .sort((a, b) => b.id - a.id);
  list("events", fold(rows).slice(0, SHOWN), (row) => row.key ?? row.id, eventRow);
}

export function toggleFold({ key }) {
  if (!unfolded.delete(key)) unfolded.add(key);
  showEvents();
}

/** Like events of one instant become one row, followed by themselves if it has been opened. */
function fold(rows) {
  const groups = new Map();
  for (const row of rows) {
    const key = row.likeness ?? row.id;
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(row);
  }
  return [...groups].flatMap(([key, group]) => {
    if (group.length < FEWEST_FOLDED) return group;
    const open = unfolded.has(key);
    const shared = (field) => (group.every((row) => row[field] === group[0][field]) ? group[0][field] : "");
    const names = [...new Set(group.map((row) => row.what))].reverse();
    const details = [shared("details"), names.slice(0, MOST_NAMED).join(" "), names.length > MOST_NAMED && "…"];
    const summary = { why: shared("why") || group[0].rule, details: details.filter(Boolean).join(" ") };
    return [{ ...group[0], ...summary, key, open, count: group.length }, ...(open ? group : [])];
  });
}

/** What must be equal for events to fold. A breach has arithmetic of its own, so it never does. */
function likeness(event, who) {
  const { time, type, cause, rule, why, by } = event;
  if (!FOLDED.includes(type) || cause === "threshold" || cause === "contract_limit") return undefined;
  if (type === "canceled" && !why && event.reason !== "expired") return undefined;
  return [time, type, who, cause, rule, by].join("|");
}

function describe(event) {
  const { id, type, why } = event;
  const row = {
    time: stamp(event.time),
    who: [event.firm, event.badge, event.port].filter(Boolean).join(" "),
    what: event.instrument ?? event.underlying ?? [event.symbol, MARKETS[event.market]].filter(Boolean).join(" "),
    details: details(event),
  };
  const text = [type, type.replaceAll("_", " "), ...Object.values(row), why].join(" ").toLowerCase();
  return { id, type, why, text, rule: event.rule, likeness: likeness(event, row.who), ...row };
}

function details(event) {
  const { side, size, price, bid, ask, bid_size, ask_size } = event;
  const at = "price" in event && `@ ${price ?? (side ? "market" : "–")}`;
  const quote = (size, price) => [figure(size), price ?? "–"].filter(Boolean).join(" @ ");
  const rest = Object.entries(event)
    .filter(([key, value]) => !PLACED.has(key) && value !== null)
    .map(([key, value]) => `${key}=${value}`);
  const market = "bid" in event && `${quote(bid_size, bid)} × ${quote(ask_size, ask)}`;
  if (event.type === "finding") return [...rest, event.harm, event.remedy].join(" ");
  return [side, figure(size), at, market, ...rest].filter(Boolean).join(" ");
}

function eventRow({ time, type, who, what, why, details, key, count, open }) {
  const tone = Object.keys(TONES).find((each) => TONES[each].includes(type)) ?? "dim";
  return h(
    "tr",
    h("td.dim", time),
    h(`td.${tone}`, type.replaceAll("_", " ")),
    h("td", who),
    h("td", count ? button(`${open ? "▾" : "▸"} ${count} alike`, "fold", { key }) : what),
    h("td.prose", why, why && " ", h("span.dim", details)),
  );
}
