// The tabs "Evening", for marking sessions and re-planning, and "Compare", for two runs.
"use strict";
const comparedRuns = [null, null]; // The numbers that were chosen; by default, the last two.
let markedDay = null;

// The day that was chosen, or else the first that has a session still to come.
function eveningDay() {
  const { steps } = state.job.plan;
  return steps.some((step) => step.day === markedDay) ? markedDay : (steps.find((step) => !step.status) ?? steps.at(-1)).day;
}

function showEvening({ plan, map }) {
  const day = eveningDay(), positions = positionsOn(day);
  const days = plan.days.flatMap(({ title, sessions }, n) => (sessions ? [[n + 1, title]] : []));
  byId("evening-day").replaceChildren(...optionsOf(days, day));
  const mark = (chosen, status) => ((markedDay = day), act("mark", { positions: chosen, status }));
  const unmarked = positions.filter((n) => !plan.steps[n].status);
  byId("all-done").disabled = !unmarked.length;
  byId("all-done").onclick = () => mark(unmarked, "done");
  byId("evening-rows").replaceChildren(...positions.filter((n) => plan.steps[n].status !== "drive").map((n) => {
    const step = plan.steps[n];
    const ticks = [["done", "Done"], ["failed", "Failed"]].map(([status, words]) => {
      const onchange = (event) => mark([n], event.target.checked ? status : "");
      const box = h("input", { id: `${status}-${n}`, type: "checkbox", checked: step.status === status, ariaLabel: `${step.session} ${status}`, onchange });
      return h("td", {}, h("label", {}, box, words));
    });
    const cells = [step.hours, step.party, step.stations.join(", ")].map((text) => h("td", { className: "wraps" }, text));
    return h("tr", { className: step.status }, h("th", {}, `${step.label} ${step.session}`), cells, ticks);
  }));
  const lists = { "lost-marks": map.keys.toSorted(), "lost-receivers": plan.parties.flatMap(([, receivers]) => receivers) };
  for (const [id, names] of Object.entries(lists)) {
    const isSame = JSON.stringify([...byId(id).options].map((option) => option.value)) === JSON.stringify(names);
    if (!isSame) byId(id).replaceChildren(...optionsOf(names.map((name) => [name, name])));
  }
  const moved = plan.steps.filter((step) => step.isMoved).length;
  byId("changes").replaceChildren(...(plan.changes.length ? [
    h("h2", {}, "What changed"),
    h("ul", {}, plan.changes.map((change) => h("li", {}, change))),
    h("p", { className: "note" }, moved > 0 && `On the timetable, blue marks the ${countOf(moved, "session")} with a new time.`),
  ] : []));
}

function showRuns({ runs }) {
  const pair = comparedRuns.map((number, side) => runs.find((run) => run.number === number) ?? runs.at(side - 2) ?? runs[0]);
  const choices = runs.map((run) => [run.number, `Run ${run.number}`]);
  const heads = pair.map((run, side) => h("th", {}, select(`run-${side}`, `Run ${side ? "B" : "A"}`, choices, run.number, (number) => {
    comparedRuns[side] = number;
    show(state.job);
  })));
  const keysOf = (part) => [...new Set(pair.flatMap((run) => Object.keys(run[part])))];
  const numbers = keysOf("numbers").map((key) => {
    const [a, b] = pair.map((run) => run.numbers[key]), change = b - a;
    const percent = a ? Math.round((100 * change) / a) : 0;
    const difference = change ? signed(change) + (percent ? ` (${signed(percent)} %)` : "") : "";
    return h("tr", { className: "figure" }, h("th", {}, key), [a, b].map((value) => h("td", {}, value === undefined ? "–" : amount(value))),
      h("td", { className: change < 0 ? "proven" : "short" }, difference));
  });
  const facts = keysOf("facts").filter((key) => pair.some((run) => run.facts[key])).map((key) => {
    const [a, b] = pair.map((run) => run.facts[key] || "–");
    return h("tr", { className: a === b ? "same" : "current" }, h("th", { className: "wraps" }, key), [a, b, ""].map((text) => h("td", { className: "wraps" }, text)));
  });
  const buttons = pair.map(({ number }, side) =>
    h("td", {}, h("button", { id: `use-run-${side}`, "data-edits": "", onclick: () => act("use_run", { number }) }, "Go back to this run")));
  byId("runs").replaceChildren(
    h("thead", {}, h("tr", {}, h("th"), heads, h("th", {}, "Difference"))),
    h("tbody", {}, numbers, h("tr", {}, h("th"), buttons, h("td")), facts.sort((a, b) => (a.className === "same") - (b.className === "same"))),
  );
}

byId("evening-day").onchange = (event) => {
  markedDay = +event.target.value;
  show(state.job);
};
byId("replan").onclick = async () => {
  const chosen = (id) => [...byId(id).selectedOptions].map((option) => option.value);
  await startSearch("replan", { resume: byId("resume").value, drop_stations: chosen("lost-marks"), drop_receivers: chosen("lost-receivers") });
};

// A re-plan has used these, and the next one must not use them again.
function clearEvening() {
  markedDay = null;
  byId("resume").value = "";
  for (const id of ["lost-marks", "lost-receivers"]) byId(id).selectedIndex = -1;
}
