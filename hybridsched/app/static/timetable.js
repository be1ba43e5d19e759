// The tab "Timetable": the figures, the broken rules, and editing by pointer and by keyboard.
"use strict";
const DRAG_PIXELS = 5, SCROLL_MARGIN = 50;
let shownTimeline = "", checkedInputs = "", isSwapForRest = false;

const chosenStep = () => state.job.plan?.steps[state.position];
// The positions of a party's sessions on a day.
const positionsOn = (day, party) =>
  state.job.plan.steps.flatMap((step, n) => (step.day === day && (party ?? step.party) === step.party ? [n] : []));

function showTimetable(job) {
  const { plan } = job;
  byId("figures").replaceChildren(...plan.figures.map(([heading, figure, remark]) =>
    h("div", { className: heading === "Rules" ? "broken" : "" }, h("h2", {}, heading), h("strong", {}, figure), h("p", {}, sentence(remark)))));
  const pins = plan.steps.filter((step) => step.isPinned).length;
  byId("plan-again").textContent = pins ? `Plan again around ${countOf(pins, "pin")}` : "Plan again";
  byId("print").hidden = plan.faults.length > 0;
  const faults = plan.faults.slice(0, 12).map(({ text, positions }) => h("li", {}, text, " ",
    positions.length > 0 && h("button", { className: "link", onclick: () => chooseSession(positions[0]) }, "Show")));
  if (plan.faults.length > faults.length) faults.push(h("li", {}, `There are ${plan.faults.length - faults.length} more.`));
  byId("faults").replaceChildren(...faults);
  const faultyDays = new Set(plan.steps.filter((step) => step.isAtFault).map((step) => step.day));
  byId("days").replaceChildren(...plan.days.map(({ title, sessions }, n) => {
    const day = n + 1, isShown = day >= plan.firstDay && day < plan.firstDay + plan.daysShown, isNew = day === plan.days.length;
    const className = [isShown && !isNew && "shown", !sessions && "empty", faultyDays.has(day) && "at-fault"].filter(Boolean).join(" ");
    const about = isNew ? "Drop a session here to give it a new day" : `${title}: ${countOf(sessions, "session")}`;
    return h("button", { id: `to-day-${day}`, className, title: about, "data-day": day, onclick: () => goToDay(day) }, isNew ? "+" : day);
  }));
  if (plan.timeline !== shownTimeline) byId("timeline").innerHTML = shownTimeline = plan.timeline;
  for (const button of byId("timeline").querySelectorAll("[data-position]")) {
    button.ariaPressed = +button.dataset.position === state.position;
  }
  for (const button of byId("timeline").querySelectorAll("[data-pin-day]")) {
    const positions = positionsOn(+button.dataset.pinDay).filter((n) => !plan.steps[n].status);
    const isPinned = positions.every((n) => plan.steps[n].isPinned);
    Object.assign(button, { hidden: !positions.length, textContent: `${isPinned ? "Unpin" : "Pin"} this day` });
    button.onclick = () => act("pin", { positions, is_on: !isPinned });
  }
  checkStandard(job);
}

// This is slower than an edit, and only the sessions bear on it, so it has a request of its own.
async function checkStandard({ inputs, plan }) {
  const key = `${inputs} ${plan.steps.length}`;
  if (checkedInputs === key) return;
  checkedInputs = key;
  const check = await getJson("/api/standard").catch(() => null), line = byId("standard-check");
  if (checkedInputs !== key) return;
  line.textContent = check ? [check.text, ...check.faults].join(" ") : "";
  line.classList.toggle("short", check?.faults.length > 0);
}

async function goToDay(day) {
  const { firstDay, daysShown } = state.job.plan;
  if (day < firstDay || day >= firstDay + daysShown) {
    state.firstDay = Math.max(1, day - 1);
    await inTurn(reload);
  }
  byId(`day-${day}`)?.scrollIntoView({ block: "nearest" });
}

async function chooseSession(position) {
  const step = state.job.plan.steps[position];
  Object.assign(state, { position: step ? position : null, mark: null, draft: null, tab: "timetable" });
  if (step) bringIntoView(step.stations);
  show(state.job);
  if (step && !byId(`step-${position}`)) await goToDay(step.day);
  byId(`step-${state.position}`)?.focus();
  byId(`step-${state.position}`)?.scrollIntoView({ block: "nearest" });
}

// `placeOf` gives the day, party and following position, from the plan as it is at the move's turn.
async function moveChosen(placeOf) {
  await act("move", () => {
    const place = chosenStep() && placeOf(chosenStep());
    return place && { position: state.position, before: null, party: chosenStep().party, ...place };
  });
  const step = chosenStep();
  if (step && !byId(`step-${state.position}`)) await goToDay(step.day);
}

function stepWithinDay(direction) {
  return moveChosen(({ day, party }) => {
    const own = positionsOn(day, party), index = own.indexOf(state.position) + direction;
    return index >= 0 && index < own.length && { day, before: own[direction < 0 ? index : index + 1] ?? null };
  });
}

function toggleStation(station) {
  return act("set_stations", () => {
    const { stations } = chosenStep();
    const changed = stations.includes(station) ? stations.filter((own) => own !== station) : [...stations, station];
    return { position: state.position, stations: changed };
  });
}

const togglePin = () => act("pin", () => ({ positions: [state.position], is_on: !chosenStep().isPinned }));

function showSessionCard({ plan }) {
  const card = byId("session"), step = chosenStep(), { position } = state;
  card.hidden = state.tab !== "timetable" || !(step || state.draft);
  if (card.hidden) return;
  if (state.draft) return card.replaceChildren(...draftCard());
  const receivers = new Map(plan.parties).get(step.party) ?? [];
  const rows = step.receivers.map(([receiver, station], n) => h("div", { className: "occupation" },
    select(`receiver-${station}`, `Receiver on ${station}`, receivers.map((name) => [name, name]), receiver,
      (other) => act("assign", { position, station, receiver: other, for_rest: isSwapForRest })),
    h("span", {}, station),
    h("button", { ariaLabel: `Take ${station} out`, title: "Take this mark out", onclick: () => toggleStation(station) }, "×")));
  const forRest = h("input", { id: "for-rest", type: "checkbox", checked: isSwapForRest, onchange: (event) => (isSwapForRest = event.target.checked) });
  const days = plan.days.map(({ title }, n) => [n + 1, n + 1 < plan.days.length ? title : "A new day"]);
  const parties = plan.parties.map(([name]) => [name, `Party ${name}`]);
  const editing = h("fieldset", { disabled: Boolean(step.status) },
    h("div", { className: "occupations" }, rows),
    h("label", { className: "note" }, forRest, "Receivers stay swapped for the rest of the day"),
    h("div", { className: "actions" },
      select("move-day", "Day", days, step.day, (day) => moveChosen(() => ({ day }))),
      parties.length > 1 && select("move-party", "Party", parties, step.party, (party) => moveChosen(({ day }) => ({ day, party }))),
      h("button", { id: "earlier", onclick: () => stepWithinDay(-1) }, "Earlier"),
      h("button", { id: "later", onclick: () => stepWithinDay(1) }, "Later"),
      h("button", { id: "pin", onclick: togglePin }, step.isPinned ? "Unpin" : "Pin"),
      h("button", { id: "remove", onclick: () => act("remove_session", { position }) }, "Remove")),
    h("p", { className: "note" }, step.status ? `It is marked ${step.status}.` : "To add a mark, click it on the map or find it."));
  card.replaceChildren(cardTitle(`${step.label} ${step.session}, ${step.hours}`.trim(), () => chooseSession(null)), editing);
}

function draftCard() {
  const add = async () => {
    const known = new Set(state.job.plan.steps.map((step) => step.session));
    if (await act("add_session", { stations: state.draft })) {
      chooseSession(state.job.plan.steps.findIndex((step) => !known.has(step.session)));
    }
  };
  return [
    cardTitle("A new session", () => chooseSession(null)),
    h("p", {}, state.draft.join(", ") || "Click its marks on the map, or find them."),
    h("button", { id: "add-session", className: "primary", disabled: !state.draft.length, onclick: add }, "Add it where it costs least"),
  ];
}

// The day, party and following session for a drop at this point; or null.
function dropPlace(x, y) {
  const under = document.elementFromPoint(x, y), chip = under?.closest("#days [data-day]");
  if (chip) return { element: chip, place: { day: +chip.dataset.day } };
  const rows = [...(under?.closest("article.day")?.querySelectorAll(".sessions") ?? [])];
  const row = rows.findLast((own) => own.getBoundingClientRect().top <= y) ?? rows[0];
  if (!row) return null;
  const centreOf = (button) => button.getBoundingClientRect().left + button.offsetWidth / 2;
  const next = [...row.querySelectorAll("[data-position]:not(.dragged)")].find((button) => centreOf(button) > x);
  const place = { day: +row.dataset.day, party: row.dataset.party, before: next ? +next.dataset.position : null };
  return { element: row, next, place };
}

function drag(button, down) {
  let ghost = null, target = null;
  const clearTarget = () => [target?.element, target?.next].forEach((own) => own?.classList.remove("drop-here"));
  const finish = (isDropped) => {
    clearTarget();
    ghost?.remove();
    button.classList.remove("dragged");
    button.onpointermove = button.onpointerup = button.onpointercancel = null;
    const position = +button.dataset.position, { day, party } = state.job.plan.steps[position];
    const own = positionsOn(day, party), { place } = target ?? {};
    const stays = place?.day === day && place.party === party && place.before === (own[own.indexOf(position) + 1] ?? null);
    if (!isDropped || !place || stays) return;
    state.position = position;
    moveChosen(() => place);
  };
  button.setPointerCapture(down.pointerId);
  button.onpointerup = () => finish(true);
  button.onpointercancel = () => finish(false);
  button.onpointermove = ({ clientX: x, clientY: y }) => {
    if (!ghost && Math.hypot(x - down.clientX, y - down.clientY) < DRAG_PIXELS) return;
    ghost ??= document.body.appendChild(h("div", { className: "ghost" }, button.textContent));
    button.classList.add("dragged");
    Object.assign(ghost.style, { left: `${x}px`, top: `${y}px` });
    if (y > innerHeight - SCROLL_MARGIN || y < SCROLL_MARGIN) scrollBy(0, y < SCROLL_MARGIN ? -20 : 20);
    clearTarget();
    target = dropPlace(x, y);
    [target?.element, target?.next].forEach((own) => own?.classList.add("drop-here"));
  };
}

byId("timeline").onpointerdown = (event) => {
  const button = event.target.closest("[data-position]");
  const canMove = button && !state.job.plan.steps[button.dataset.position].status;
  if (canMove && event.button === 0 && !state.job.search && !state.pending) drag(button, event);
};
byId("timeline").onclick = ({ target }) => {
  const { position, step } = target.dataset;
  if (position ?? step) chooseSession(position ? +position : step - 1);
};
byId("timeline").onkeydown = (event) => {
  if (!("position" in event.target.dataset) || event.ctrlKey || event.metaKey || event.altKey) return;
  if (!state.pending) state.position = +event.target.dataset.position;
  const along = { ArrowLeft: -1, ArrowRight: 1 }[event.key], across = { ArrowUp: -1, ArrowDown: 1 }[event.key];
  const { steps } = state.job.plan, { day } = chosenStep();
  const refocus = () => byId(`step-${state.position}`)?.focus();
  if (along && event.shiftKey) stepWithinDay(along).then(refocus);
  else if (across && event.shiftKey) moveChosen((step) => step.day + across > 0 && { day: step.day + across }).then(refocus);
  else if (along) chooseSession(clamp(state.position + along, 0, steps.length - 1));
  else if (across > 0) chooseSession(Math.max(state.position, steps.findIndex((step) => step.day > day)));
  else if (across) chooseSession(Math.max(0, steps.findLastIndex((step) => step.day < day)));
  else if (event.key.toLowerCase() === "p") togglePin().then(refocus);
  else return;
  event.preventDefault();
};
byId("plan-again").onclick = () => startSearch("solve");
byId("new-session").onclick = () => {
  Object.assign(state, { draft: [], position: null, mark: null });
  show(state.job);
  byId("find").focus();
};
