// The tab "Set up": how the file was read, the settings, and the card of the chosen mark.
"use strict";
const ROLE_WORDS = { control: "Control", permanent: "Permanent", office: "Office", skipped: "Skipped" };
const TABLES = {
  calendar: { day: "Day or date", hours: "Hours", base: "Base", absent: "Absent" },
  parties: { party: "Party", receivers: "Receivers", base: "Base", days: "Most days" },
};
const shownTables = {};
let shownSource = null, chosenColumns = ["", "", ""];

// What a person is still typing is left alone.
function setValue(input, value) {
  if (input.type === "checkbox") input.checked = Boolean(value);
  else if (!("isTyped" in input.dataset)) input.value = Array.isArray(value) ? value.join(", ") : value ?? "";
}

function showSetup(job) {
  const { form } = job;
  for (const input of document.querySelectorAll("[data-setting]")) setValue(input, form.values[input.dataset.setting]);
  const standards = byId("standard"), own = standards.lastElementChild;
  const known = [...standards.options].find((option) => option.value === form.standard);
  Object.assign(own, { hidden: Boolean(known), textContent: form.standard });
  (known ?? own).selected = true;
  byId("standard-about").textContent = sentence(known?.dataset.about.replace("hybridsched: ", "") ?? "");
  byId("plan").textContent = job.needsDesign ? "Design and plan" : job.plan ? "Plan again" : "Plan the days";
  byId("other-plan").textContent = job.needsDesign ? "Plan with the present sessions" : "Design new sessions";
  byId("other-plan").hidden = !job.sessions || Boolean(job.plan?.isUnderWay);
  byId("travel-note").textContent = form.hasTravel
    ? "The job has a table of driving times."
    : "Distances are straight lines, so choose a speed that allows for the bends of the roads.";
  byId("almanacs").textContent = form.almanacs.length
    ? `Almanacs: ${form.almanacs.join(", ")}.`
    : "With an almanac, a first day and a time zone, sessions keep to the hours with enough satellites.";
  byId("no-sky").hidden = !form.almanacs.length;
  setValue(byId("tiles"), job.tiles);
  for (const name of Object.keys(TABLES)) showTable(name, form[name]);
  showSource(job.source);
  showOfficeHint(job.map);
}

function showSource(source) {
  const panel = byId("source"), key = JSON.stringify([source?.name, source?.rows]);
  panel.hidden = !source;
  if (!source) return;
  if (key !== shownSource) {
    [shownSource, chosenColumns] = [key, ["", "", ""]];
    panel.open = source.warnings.length > 0;
  }
  panel.open ||= source.errors.length > 0;
  byId("source-title").textContent = `How ${source.name} is read`;
  byId("source-rows").replaceChildren(...source.rows.map((row) => h("tr", {}, row.map((cell) => h("td", {}, cell)))));
  const choices = (names, none) => [["", none], ...names.map((name) => [name, name])];
  byId("reading-name_column").replaceChildren(...optionsOf(choices(source.nameFields, "The column that was found")));
  const header = source.rows.find((row) => row.length >= source.rows.at(-1).length && row.some((cell) => /^\D+$/.test(cell)));
  const isTable = source.rows.length > 0, couldBeTable = isTable || source.errors.length > 0;
  const applies = { name_column: !isTable && source.nameFields.length > 0, layer: !isTable, columns: couldBeTable, angles: couldBeTable, decimal: couldBeTable };
  for (const input of document.querySelectorAll("[data-reading]")) {
    const key = input.dataset.reading;
    setValue(input, source.reading[key]);
    input.parentElement.hidden = applies[key] === false && !source.reading[key];
  }
  if (source.reading.columns?.includes(",")) chosenColumns = source.reading.columns.split(",");
  const pickers = ["Name", "East or longitude", "North or latitude"].map((words, n) => {
    const onChange = (value) => {
      chosenColumns[n] = value;
      const isWhole = chosenColumns.every(Boolean) && new Set(chosenColumns).size === 3;
      if (isWhole) act("read_again", { key: "columns", value: chosenColumns.join(",") });
    };
    return h("label", { className: "field" }, h("span", {}, words), select(`column-${n}`, words, choices(header ?? [], "As found"), chosenColumns[n], onChange));
  });
  byId("source-columns").replaceChildren(...(header ? pickers : []));
}

function showOfficeHint(map) {
  const station = map.roles?.office.length === 0 && map.keys.find((name) => /^(office|depot|hotel)$/i.test(name));
  const onclick = () => act("set_roles", { station, roles: ["office", "skipped"], is_on: true });
  const hint = station
    ? h("button", { onclick, "data-edits": "" }, `Start and end each day at ${station}, and do not survey it`)
    : h("p", { className: "note" }, "Click a mark to make it control, permanent, the office or skipped.");
  byId("office-hint").replaceChildren(hint);
}

// A small table with one empty row to fill in. It is saved when the focus leaves a row.
function showTable(name, rows) {
  const holder = byId(name), columns = Object.entries(TABLES[name]), key = JSON.stringify(rows);
  if (shownTables[name] === key) return;
  shownTables[name] = key;
  const valuesOf = (row) => Object.fromEntries([...row.querySelectorAll("input")].map((input, n) => [columns[n][0], input.value]));
  const save = () => act(`set_${name}`, { rows: [...holder.querySelectorAll("tbody tr")].map(valuesOf) });
  const body = [...rows, []].map((cells, n) => {
    const inputs = columns.map(([key, words], column) =>
      h("input", { id: `${name}-${n}-${key}`, ariaLabel: words, value: cells[column] ?? "", ...(key === "base" && { list: "marks" }) }));
    const remove = h("button", { ariaLabel: "Remove this row", onclick: () => (row.remove(), save()) }, "×");
    const row = h("tr", {}, [...inputs, n < rows.length && remove].map((cell) => h("td", {}, cell)));
    row.onchange = () => inputs[0].value.trim() && save();
    return row;
  });
  const head = h("thead", {}, h("tr", {}, columns.map(([, words]) => h("th", {}, words))));
  const typed = holder.querySelector("[data-is-typed]");
  holder.replaceChildren(h("table", { className: "entries" }, head, h("tbody", {}, body)));
  if (typed) byId(typed.id)?.replaceWith(typed);
}

function chooseMark(name) {
  if (state.draft && name !== null) {
    state.draft = state.draft.includes(name) ? state.draft.filter((own) => own !== name) : [...state.draft, name];
  } else {
    state.mark = name;
  }
  show(state.job);
}

function showMarkCard({ map, plan }) {
  const card = byId("mark"), station = state.mark, mark = markNumbers.get(station);
  card.hidden = mark === undefined || Boolean(state.draft);
  if (card.hidden || card.querySelector("[data-is-typed]:focus")) return;
  const roles = Object.entries(ROLE_WORDS).map(([role, words]) => {
    const onchange = (event) => act("set_roles", { station, roles: [role], is_on: event.target.checked });
    return h("label", {}, h("input", { type: "checkbox", id: `role-${role}`, checked: map.roles[role].includes(mark), onchange }), words);
  });
  const horizon = h("input", {
    id: "horizon",
    value: new Map(map.horizons).get(station) ?? "",
    placeholder: "0 10, 90 35, 180 12",
    onchange: (event) => act("set_horizon", { station, text: event.target.value }),
  });
  const horizonField = h("label", { className: "field" }, h("span", {}, "Horizon: each azimuth with its elevation"), horizon);
  const step = plan?.steps[state.position], isMember = step?.stations.includes(station);
  const toggle = step && !step.status && h("button", { id: "toggle-mark", onclick: () => toggleStation(station) },
    `${isMember ? "Take out of" : "Add to"} ${step.session}`);
  const sessions = (plan?.steps ?? []).flatMap((own, position) => own.stations.includes(station)
    ? [h("button", { className: "link", onclick: () => chooseSession(position) }, own.session)] : []);
  card.replaceChildren(
    cardTitle(map.names[mark], () => chooseMark(null)),
    h("fieldset", {}, h("div", { className: "actions" }, roles, toggle), state.tab === "setup" && horizonField),
    h("p", { className: "note" }, sessions.length > 0 && "In ", sessions.slice(0, 20)),
  );
}

function cardTitle(text, onClose) {
  return h("h3", {}, text, h("button", { ariaLabel: "Close", onclick: onClose }, "×"));
}

function startSearch(kind, more = {}) {
  return act("start", { kind, resume: "", drop_stations: [], drop_receivers: [], ...more });
}

document.addEventListener("input", ({ target }) => target.type === "text" && (target.dataset.isTyped = ""));
document.addEventListener("change", ({ target }) => delete target.dataset.isTyped, true);
for (const input of document.querySelectorAll("[data-setting]")) {
  const value = () => String(input.type === "checkbox" ? input.checked : input.value);
  // A date that is typed changes with every digit of its year.
  const isWhole = () => input.type !== "date" || !input.value.startsWith("0");
  input.onchange = () => isWhole() && act("set_setting", { key: input.dataset.setting, value: value() });
}
for (const input of document.querySelectorAll("[data-reading]")) {
  input.onchange = () => act("read_again", { key: input.dataset.reading, value: input.value });
}
byId("standard").onchange = (event) => act("set_standard", { name: event.target.value });
byId("no-sky").onclick = () => act("remove_almanacs");
byId("plan").onclick = () => inTurn(() => {}).then(() => startSearch(state.job.needsDesign ? "design" : "solve"));
byId("other-plan").onclick = () => startSearch(state.job.needsDesign ? "solve" : "design");
byId("tiles").onchange = (event) => act("set_tiles", { address: event.target.value });
byId("find").onchange = ({ target }) => {
  const name = state.job.map.keys.find((key) => key === target.value) ??
    state.job.map.keys.find((key) => key.toLowerCase() === target.value.trim().toLowerCase());
  if (name === undefined) return target.value && toast(`There is no mark “${target.value}”.`, "error");
  target.value = "";
  bringIntoView([name]);
  chooseMark(name);
};
byId("zones").replaceChildren(...Intl.supportedValuesOf("timeZone").map((value) => h("option", { value })));
