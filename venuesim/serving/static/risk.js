// The thresholds, the blocks, the findings and the ports.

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

// The order of the thresholds' rows when they were last shown.
let order = [];

export function showRisk({ firm, gauges, counters, multi_triggers, blocks, ports, findings }) {
  const busy = (row) => row.blocked.length || row.two_sided_series || row.counters.some((each) => each.value);
  const triggerOf = ({ rule, firm, subject }) =>
    rule === "multi-trigger threshold" &&
    multi_triggers.find((each) => each.firm === firm && (each.group ?? each.badge) === subject);
  const rows = [
    ...gauges.rows.filter(busy),
    ...counters.rows.map((row) => ({ ...row, covers: triggerOf(row)?.badges })),
    ...gauges.rows.filter((row) => !busy(row)),
  ].map((row) => ({
    ...row,
    key: [row.rule, row.firm, row.subject ?? row.badge, row.underlying].join(),
    editable: firm === null || firm === row.firm,
  }));
  list("gauges", steady(rows), (row) => row.key, (row) => (row.rule ? counterRow(row) : badgeRow(row)));
  list(
    "blocks",
    blocks.rows.map((block) => ({ ...block, viewer: firm })),
    (block) => [block.firm, block.cause, block.underlying, block.ports, block.badges].join(" "),
    blockItem,
  );
  list("ports", ports.rows.map((port) => ({ ...port, staff: firm === null })), (port) => port.name, portRow);
  list("findings", findings.rows, (finding) => finding.id, findingItem);
  $("findings-more").hidden = !findings.more;
  $("gauges-more").hidden = !(gauges.more || counters.more);
  $("blocks-more").hidden = !blocks.more;
  $("ports-more").hidden = !ports.more;
}

/** Rows keep their places while the pointer is on them, so that a click finds what it aimed at. */
function steady(rows) {
  const place = ({ key }) => (order.includes(key) ? order.indexOf(key) : order.length);
  if ($("gauges").matches(":hover")) rows.sort((a, b) => place(a) - place(b));
  order = rows.map((row) => row.key);
  return rows;
}

function badgeRow(row) {
  const cause = Object.keys(CAUSES).find((each) => row.blocked.includes(each));
  const free = row.two_sided_series ? ["quoting", "good"] : ["idle"];
  const windowed = COLUMNS.map((rule) => row.counters.find((counter) => counter.rule === rule));
  const others = row.counters.filter((counter) => !COLUMNS.includes(counter.rule));
  return h(
    "tr",
    h("td", h("b", row.badge), " ", h("span.dim", row.firm), row.simulated && h("small.note", "simulated")),
    h("td", row.underlying),
    h("td", chip(...(CAUSES[cause] ?? free))),
    windowed.some(Boolean)
      ? windowed.map((counter) => h("td", gauge(counter)))
      : h("td", { colspan: 4 }, others.map((counter) => gauge(counter, counter.rule))),
    h("td.num.dim", row.counters[0]?.window),
    h("td.num", row.editable && button("Edit…", "limits", { firm: row.firm, badge: row.badge, underlying: row.underlying })),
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
    h("td.num", counter.editable && counter.covers && button("Edit…", "limits", { firm: counter.firm, badge: counter.covers[0] })),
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

function findingItem({ time, port, name, severity, why, harm, remedy, messages }) {
  const tone = severity === "fault" ? "bad" : "warn";
  return h(
    `li.${tone}`,
    h("div", chip(severity, tone), h("b", port), h("span.scope", { title: name }, name), h("span.dim", stamp(time))),
    h("details", h("summary", why), h("p.dim", `Why it matters: ${harm}`), h("p.dim", `What to do: ${remedy}`), h("pre", messages.join("\n"))),
  );
}

function portRow(port) {
  return h(
    "tr",
    h("td", h(`span.lamp.${port.connected ? "on" : ""}`), port.name),
    h("td.dim", port.firm),
    h("td.dim", port.protocol),
    h("td", h(`span.${port.connected ? "good" : "dim"}`, port.connected ? "up" : "down"), port.blocked && h("span.bad", " · blocked")),
    h("td.num", port.open_orders ? figure(port.open_orders) : ""),
    h("td.num", port.staff && button("Fault…", "fault", { port: port.name })),
  );
}
