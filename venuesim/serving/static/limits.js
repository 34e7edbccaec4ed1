// Editing a badge's thresholds, and the multi-trigger threshold that covers it.

import { open } from "./dialogs.js";
import { $, setText } from "./dom.js";

const FIELDS = ["window", "volume", "percentage", "delta", "vega", "contract_limit"];
// The percentage threshold is mandatory, so the way to turn it off is a limit out of reach.
const UNREACHABLE = 65535;

/** With no `underlying`, it is for the multi-trigger threshold alone. */
export function openLimits(run, snapshot, { firm, badge, underlying }) {
  const form = $("limits").querySelector("form");
  const inputs = form.elements;
  const row = snapshot.gauges.rows.find((each) => each.badge === badge && each.underlying === underlying);
  const limits = row?.limits ?? {};
  const trigger = snapshot.multi_triggers.find((each) => each.badges.includes(badge)) ?? { badge };

  form.reset();
  for (const name of FIELDS) {
    const off = name === "percentage" && limits[name] === UNREACHABLE;
    inputs[name].defaultValue = off ? "" : (limits[name] ?? "");
    inputs[name].disabled = inputs[name].parentNode.hidden = !(name in limits);
  }
  inputs.triggers.defaultValue = trigger.triggers ?? "";
  inputs.trigger_window.defaultValue = trigger.window ?? "10s";
  inputs.scope.parentNode.hidden = !row;
  inputs.scope.options[0].text = `${underlying} only: what you change`;
  setText("limits-title", row ? `Thresholds of ${badge} in ${underlying}` : "Multi-trigger threshold");
  const owner = trigger.group ? `group ${trigger.group} (${trigger.badges.join(", ")})` : badge;
  setText("limits-trigger", `The multi-trigger threshold of ${owner} counts purges in all classes.`);

  const typed = (name) => inputs[name].value.trim();
  const changed = (name) => typed(name) !== inputs[name].defaultValue;
  open($("limits"), async () => {
    const everywhere = inputs.scope.value === "*";
    // A client may have changed the others since the dialog opened.
    const names = FIELDS.filter((name) => name in limits && (everywhere || changed(name)));
    if (names.length) {
      const values = names.map((name) => [name, typed(name) || (name === "percentage" ? UNREACHABLE : null)]);
      await run({ type: "set_limits", badge, underlying: everywhere ? "*" : underlying, ...Object.fromEntries(values) });
    }
    if (changed("triggers") || (typed("triggers") && changed("trigger_window"))) {
      const figures = typed("triggers") ? { triggers: typed("triggers"), window: typed("trigger_window") } : {};
      try {
        await run({ type: "set_multi_trigger", firm, badge: trigger.badge, group: trigger.group, ...figures });
      } catch (error) {
        throw new Error(`${names.length ? "The other thresholds are saved. " : ""}Multi-trigger: ${error.message}`);
      }
    }
  });
}
