// Signing in, polling, and what each button does.

import { Refused, command, get, token } from "./api.js";
import { openBurst, openBust, openFault, openSelection } from "./dialogs.js";
import { $, setText, stamp } from "./dom.js";
import { addEvents, forgetEvents, showEvents, toggleFold } from "./events.js";
import { openLimits } from "./limits.js";
import { showMarkets } from "./markets.js";
import { showRisk } from "./risk.js";

const POLL_MS = 300;
const TOAST_MS = 6000;

const focus = { after: 0, find: "", thresholds: "", market: "options", symbol: "", series: 0, page: 0 };
let latest = null;
let polling = Promise.resolve();
let toastTimer;

/** Polls run one at a time, so a slow venue is asked less often and no answer overtakes another. */
const refresh = () => (polling = polling.then(poll).catch(reportError));

async function poll() {
  const asked = token.get();
  if (asked === null) return;
  let snapshot;
  try {
    snapshot = await get(`console?${new URLSearchParams(focus)}`);
  } catch (error) {
    if (asked !== token.get()) return;
    return error.status === 401 ? signOut("That token is not known here.") : lose(error);
  }
  if (asked !== token.get()) return;
  if (focus.after && snapshot.run !== latest.run) {
    startAfresh();
    return poll();
  }
  show(snapshot);
}

function show(snapshot) {
  const { clock, firm, events, series } = (latest = snapshot);
  $("lost").hidden = $("sign-in").hidden = true;
  $("desk").hidden = $("desk").inert = false;
  $("desk").classList.toggle("firm", firm !== null);
  document.title = "venuesim console";
  setText("who", firm ?? "exchange staff");
  setText("date", clock.date);
  setText("time", stamp(clock.time));
  setText("mode", `${clock.mode} clock`);
  showRisk(snapshot);
  showMarkets(snapshot);
  addEvents(events.rows);
  $("events-more").hidden = !(events.more && focus.after);
  focus.after = events.last_id;
  focus.page = Math.min(focus.page, series.pages - 1);
}

function lose(error) {
  const cause = error instanceof Refused ? ` (${error.message})` : "";
  const stale = latest ? ` What is shown is from ${stamp(latest.clock.time)}.` : "";
  setText("lost", `Lost the server${cause}.${stale} Trying again…`);
  $("lost").hidden = false;
  $("desk").inert = true;
  document.title = "Lost the server · venuesim console";
}

function startAfresh() {
  focus.after = 0;
  forgetEvents();
}

function signIn(value) {
  token.set(value);
  // Behind any poll that is under way, whose events may be another token's.
  polling = polling.then(startAfresh);
  refresh();
}

function signOut(reason) {
  token.forget();
  latest = null;
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  $("desk").hidden = $("lost").hidden = true;
  $("sign-in").hidden = false;
  $("sign-in").reset();
  $("sign-in").elements.token.focus();
  setText("sign-in-error", reason);
}

/** The link's token is taken out of the address bar, and so out of the history. */
function readLink() {
  const given = new URLSearchParams(location.hash.slice(1)).get("token");
  history.replaceState(null, "", location.pathname);
  if (given) signIn(given);
  else if (token.get() === null) signOut("");
}

function toast(text, tone) {
  setText("toast", text);
  $("toast").className = tone;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(setText, TOAST_MS, "toast", "");
}

async function run(fields) {
  const events = await command(fields);
  const { length } = events;
  if (fields.type !== "set_clock") {
    const done = `${fields.type.replaceAll("_", " ")}: done, ${length} event${length === 1 ? "" : "s"}`;
    toast(events.find((event) => event.type === "burst")?.why ?? done, "good");
  }
  await refresh();
}

function look(at) {
  Object.assign(focus, at);
  return refresh();
}

function later(time, seconds) {
  const [whole, ...fraction] = time.split(".");
  const total = whole.split(":").reduce((sum, part) => sum * 60 + Number(part), 0) + seconds;
  const parts = [total / 3600, (total / 60) % 60, total % 60];
  return [parts.map((part) => `${Math.floor(part)}`.padStart(2, "0")).join(":"), ...fraction].join(".");
}

// Quick clicks add up: each step starts from where the last one left the clock.
let stepping = Promise.resolve();

function step({ seconds }) {
  const next = async () => {
    await refresh();
    await run({ type: "set_clock", time: later(latest.clock.time, Number(seconds)) });
  };
  return (stepping = stepping.then(next, next));
}

async function findInstrument({ find }) {
  const { market, underlying, id } = await get(`books/${encodeURIComponent(find.value.trim())}`);
  await look({ find: underlying, market, symbol: underlying, series: id, page: 0 });
}

const ACTIONS = {
  step,
  command: run,
  kill: (data) => openSelection("kill", run, data),
  readmit: (data) => openSelection("allow_reentry", run, data),
  burst: () => openBurst(run, latest.book?.market === "options" && latest.book.underlying),
  limits: (data) => openLimits(run, latest, data),
  fault: (data) => openFault(run, data),
  bust: (data) => openBust(run, data),
  fold: toggleFold,
  close: () => document.querySelector("dialog[open]").close(),
  choose: (data) => look({ ...data, series: 0, page: 0 }),
  chooseSeries: look,
  page: ({ by }) => look({ page: Math.max(0, focus.page + Number(by)) }),
  signOut: () => signOut(""),
};

const FORMS = {
  "sign-in": (fields) => signIn(fields.token.value.trim()),
  clock: ({ time }) => run({ type: "set_clock", time: time.value }),
  find: findInstrument,
  filter: showEvents,
  narrow: refresh,
};

async function attempt(action, argument) {
  try {
    await action(argument);
  } catch (error) {
    toast(error.message, "bad");
  }
}

document.addEventListener("click", ({ target }) => {
  const { do: action, ...data } = target.closest("[data-do]")?.dataset ?? {};
  if (action) attempt(ACTIONS[action], data);
});
for (const [id, action] of Object.entries(FORMS)) {
  $(id).addEventListener("submit", (event) => {
    event.preventDefault();
    attempt(action, $(id).elements);
  });
}
$("filter").addEventListener("input", ({ target }) => {
  if (!(target.name === "hold" && target.checked)) showEvents();
});
$("find").addEventListener("input", ({ target }) => look({ find: target.value.split(/[- ]/)[0].slice(0, 32) }));
$("narrow").addEventListener("input", ({ target }) => look({ thresholds: target.value }));
$("this-book").addEventListener("change", refresh);
addEventListener("hashchange", readLink);

readLink();
for (;;) {
  if (!document.hidden) await refresh();
  await new Promise((wake) => setTimeout(wake, POLL_MS));
}
