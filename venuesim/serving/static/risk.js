// The thresholds, the blocks and the ports.

import { $, button, chip, figure, h, list, stamp } from "./dom.js";

const COLUMNS = ["volume", "percentage", "delta", "vega"].map((name) => `${name} threshold`);

// Gravest first: a badge under several blocks shows the one that is hardest to lift.
const CAUSES = {
  exposure: ["exposure", "bad"],
  kill: ["killed", "bad"],
  multi_trigger: ["multi-trigger", "bad"],
  contract_limit: ["purged", "warn"],
  threshold: ["purged", "warn"],
  requested: ["own purge", "warn"],
  disconnect: ["dropped", "warn"],
  disabled: ["disabled", "warn"],
};

export function showRisk({ firm, gauges, counters, blocks, ports }) {
  list("gauges", gauges.rows, (row) => `${row.badge} ${row.underlying}`, badgeRow);
  list("counters", counters.rows, (row) => [row.rule, row.subject, row.underlying].join(), counterRow);
  list(
    "blocks",
    blocks.rows.map((block) => ({ ...block, viewer: firm })),
    (block) => [block.firm, block.cause, block.underlying, block.ports, block.badges].join(" "),
    blockItem,
  );
  list("ports", ports.rows, (port) => port.name, portRow);
  $("gauges-more").hidden = !(gauges.more || counters.more);
  $("blocks-more").hidden = !blocks.more;
  $("ports-more").hidden = !ports.more;
}

function badgeRow(row) {
  const cause = Object.keys(CAUSES).find((each) => row.blocked.includes(each));
  const free = row.two_sided_series ? ["quoting", "good"] : ["idle"];
  const windowed = COLUMNS.map((rule) => row.counters.find((counter) => counter.rule === rule));
  const others = row.counters.filter((counter) => !COLUMNS.includes(counter.rule));
  return h(
    "tr",
    h("td", h("b", row.badge), " ", h("span.dim", row.firm)),
    h("td", row.underlying),
    h("td", chip(...(CAUSES[cause] ?? free))),
    windowed.some(Boolean)
      ? windowed.map((counter) => h("td", gauge(counter)))
      : h("td", { colspan: 4 }, others.map((counter) => gauge(counter, counter.rule))),
    h("td.num.dim", row.counters[0]?.window),
  );
}

function counterRow(counter) {
  return h(
    "tr",
    h("td", h("b", counter.subject), " ", h("span.dim", counter.firm)),
    h("td", counter.underlying),
    h("td"),
    h("td", { colspan: 4 }, gauge(counter, counter.rule)),
    h("td.num.dim", counter.window),
  );
}

function gauge(counter, label) {
  if (!counter) return null;
  const { rule, subject, underlying, value, limit } = counter;
  const share = limit ? value / limit : 0;
  const tone = !limit ? "off" : share >= 0.9 ? "bad" : share >= 0.6 ? "warn" : "good";
  const name = [subject, underlying, rule].filter(Boolean).join(" ");
  return h(
    `div.gauge.${tone}`,
    { title: name },
    h("span", label && h("i", label), figure(value), h("span.dim", ` / ${figure(limit) ?? "off"}`)),
    h("progress", { max: limit || 1, value: limit ? value : 0, "aria-label": name }),
  );
}

function blockItem(block) {
  const [label, tone] = CAUSES[block.cause] ?? [block.cause, "warn"];
  const who = block.underlying ? `${block.badges} in ${block.underlying}` : block.ports.join(" ");
  return h(
    `li.${tone}`,
    h(
      "div",
      chip(label, tone),
      h("b", block.firm),
      h("span.scope", { title: who }, who),
      h("span.dim", stamp(block.since)),
      liftButton(block),
    ),
    h("p", block.why),
    h("p.dim", block.remedy),
  );
}

function liftButton({ viewer, firm, cause, lifted_by, badges, ports, underlying }) {
  if (lifted_by === "staff") {
    return viewer === null && button("Re-admit…", "readmit", { firm, ports });
  }
  const type = cause === "contract_limit" ? "replenish" : "reenter";
  const allowed = underlying && (viewer === null || viewer === firm);
  const label = type === "reenter" ? "Re-enter" : "Reset and re-enter";
  return allowed && button(label, "command", { type, badge: badges[0], underlying });
}

function portRow(port) {
  return h(
    "tr",
    h("td", h(`span.lamp.${port.connected ? "on" : ""}`), port.name),
    h("td.dim", port.firm),
    h("td.dim", port.protocol),
    h("td", h(`span.${port.connected ? "good" : "dim"}`, port.connected ? "up" : "down"), port.blocked && h("span.bad", " · blocked")),
    h("td.num", port.open_orders ? figure(port.open_orders) : ""),
  );
}
