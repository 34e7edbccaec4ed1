// The commands that need more than a click: kill, staff re-entry, burst, fault and bust.

import { get } from "./api.js";
import { $, h, setText } from "./dom.js";

const SELECTORS = ["badges", "groups", "ports", "accounts", "mnemonics"];
const WORDS = {
  kill: {
    title: "Kill switch",
    submit: "Kill",
    says: (what) => `Removes and blocks the ${what}. Only exchange staff can allow re-entry.`,
  },
  allow_reentry: {
    title: "Staff re-entry",
    submit: "Allow re-entry",
    says: (what) => `Lifts every staff block that lies wholly within the ${what}.`,
  },
};

/** `run` gives a command to the venue. */
export async function openSelection(type, run, { firm, ports = "" }) {
  const firms = await get("firms");
  const form = $("selection").querySelector("form");
  const choice = form.elements.firm;
  const read = () => {
    const data = new FormData(form);
    const selected = Object.fromEntries(SELECTORS.map((kind) => [kind, data.getAll(kind)]));
    return { type, firm: choice.value, quotes: data.has("quotes"), orders: data.has("orders"), ...selected };
  };
  const offer = (ticked) => {
    const known = firms.find((each) => each.firm === choice.value) ?? {};
    const kinds = SELECTORS.filter((kind) => known[kind]?.length);
    $("selectors").replaceChildren(...kinds.map((kind) => boxes(kind, known[kind], ticked)));
  };
  const summarise = () => setText("selection-summary", WORDS[type].says(inWords(read())));

  form.reset();
  choice.replaceChildren(...firms.map((each) => h("option", each.firm)));
  if (firm) choice.value = firm;
  choice.onchange = () => offer([]);
  form.onchange = summarise;
  offer(ports.split(","));
  summarise();
  setText("selection-title", WORDS[type].title);
  setText("selection-submit", WORDS[type].submit);
  $("selection-submit").className = type === "kill" ? "danger" : "primary";
  open($("selection"), () => run(read()));
}

export function openBurst(run, underlying) {
  const form = $("burst").querySelector("form");
  if (underlying) form.elements.underlying.value = underlying;
  open($("burst"), () => {
    const { series = "", ...fields } = filledIn(form);
    return run({ type: "burst", ...fields, series: series.split(",").map((name) => name.trim()).filter(Boolean) });
  });
}

/** Each kind of fault, in the page, names the fields that it reads. */
export function openFault(run, { port }) {
  const form = $("fault").querySelector("form");
  const offer = () => {
    const { fields = "", says } = form.elements.kind.selectedOptions[0].dataset;
    for (const input of form.querySelectorAll("input")) {
      input.disabled = input.parentNode.hidden = !fields.includes(input.name);
    }
    setText("fault-summary", says);
  };
  form.reset();
  form.elements.kind.onchange = offer;
  offer();
  setText("fault-title", `Inject a fault on ${port}`);
  open($("fault"), () => run({ type: "fault", port, ...filledIn(form) }));
}

export function openBust(run, { instrument, match, words }) {
  setText("bust-summary", `Breaks match ${match}: ${words}. This cannot be undone.`);
  open($("bust"), () => run({ type: "bust", instrument, match: Number(match) }));
}

const filledIn = (form) =>
  Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, value.trim()]).filter(([, value]) => value));

/** A refusal leaves the dialog open, with the reason in it. */
export function open(dialog, submit) {
  const alert = dialog.querySelector("[role=alert]");
  const confirm = dialog.querySelector("footer button:last-child");
  alert.textContent = "";
  dialog.querySelector("form").onsubmit = async (event) => {
    event.preventDefault();
    confirm.disabled = true;
    try {
      await submit();
      dialog.close();
    } catch (error) {
      alert.textContent = error.message;
    }
    confirm.disabled = false;
  };
  dialog.showModal();
}

function boxes(kind, names, tickedPorts) {
  const box = (name) => {
    const input = h("input", { type: "checkbox", name: kind, value: name });
    input.checked = kind === "ports" && tickedPorts.includes(name);
    return h("label", input, " ", name);
  };
  return h("fieldset", h("legend", kind), names.map(box));
}

function inWords(selection) {
  const interest = ["quotes", "orders"].filter((kind) => selection[kind]).join(" and ");
  const named = SELECTORS.filter((kind) => selection[kind].length).map(
    (kind) => `${kind} ${selection[kind].join(", ")}`,
  );
  return `${interest || "nothing"} of ${named.join("; ") || `the whole firm ${selection.firm}`}`;
}
