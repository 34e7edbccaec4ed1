// The event log. Each lane keeps its own newest events, so that orders never push out a purge.

import { $, figure, h, list, stamp } from "./dom.js";

const KEPT = 1000;
const SHOWN = 200;
const TONES = {
  bad: ["killed", "multi_trigger", "halted", "paused"],
  warn: ["purged", "rejected", "quote_removed", "disabled", "alert", "finding"],
  good: ["reentered", "block_lifted", "resumed", "replenished"],
  note: ["clearing_notice", "limits_set", "day"],
};
// These have a column of their own, or are in the arithmetic already.
const PLACED = new Set(
  "id lane time type firm port badge instrument underlying symbol rule why side size price bid bid_size ask ask_size badges ports since remedy lifted_by cause name harm messages".split(" "),
);

let lanes = {};

export function forgetEvents() {
  lanes = {};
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
  list("events", rows.slice(0, SHOWN), (row) => row.id, eventRow);
}

function describe(event) {
  const { id, type, why } = event;
  const row = {
    time: stamp(event.time),
    who: [event.firm, event.badge, event.port].filter(Boolean).join(" "),
    what: event.instrument ?? event.underlying ?? event.symbol ?? "",
    details: details(event),
  };
  const text = [type, type.replaceAll("_", " "), ...Object.values(row), why].join(" ").toLowerCase();
  return { id, type, why, text, ...row };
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

function eventRow({ time, type, who, what, why, details }) {
  const tone = Object.keys(TONES).find((each) => TONES[each].includes(type)) ?? "dim";
  return h(
    "tr",
    h("td.dim", time),
    h(`td.${tone}`, type.replaceAll("_", " ")),
    h("td", who),
    h("td", what),
    h("td.prose", why, why && " ", h("span.dim", details)),
  );
}
