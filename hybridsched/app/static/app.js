// The app's frame: the tabs, the search bar, dropped files, downloads, and keeping up to date.
"use strict";
const POLL_MILLISECONDS = 500;
let seenSearch, fileKind = "", isCutOff = false;

function show(job) {
  // The page's security policy names the tile server, so another one needs the page loaded again.
  if (job.tiles !== document.body.dataset.tiles) return location.reload();
  const focused = document.activeElement.id, chosen = state.job?.plan?.steps[state.position];
  if (job !== state.job) {
    // An edit changes the positions, so the chosen session is found again by its name.
    const position = job.plan?.steps.findLastIndex((step) => step.session === chosen?.session);
    Object.assign(state, { job, position: position >= 0 ? position : null, firstDay: job.plan?.firstDay ?? 1 });
    noteSearchEnd(job);
  }
  const hasWork = job.map.points.length > 0 || Boolean(job.source) || job.sessions > 0;
  [byId("welcome").hidden, byId("work").hidden] = [hasWork, !hasWork];
  byId("name").textContent = job.name;
  document.title = `${job.name}: hybridsched`;
  byId("saved").textContent = hasWork ? "Every change is saved in the job's folder." : "";
  for (const way of ["undo", "redo"]) Object.assign(byId(way), { disabled: !job[way] || Boolean(job.search), title: job[way] ?? "" });
  showTabs(job);
  showAlerts(job);
  showSearch(job.search);
  if (hasWork) {
    showMap(job);
    ({ setup: showSetup, timetable: showTimetable, evening: showEvening, compare: showRuns })[state.tab]?.(job);
    showMarkCard(job);
    showSessionCard(job);
  }
  for (const own of document.querySelectorAll("fieldset, [data-edits], [data-choose]")) own.inert = Boolean(job.search);
  if (focused && document.activeElement.id !== focused) byId(focused)?.focus({ preventScroll: true });
}

function noteSearchEnd({ lastSearch, plan }) {
  const isNew = seenSearch !== undefined && lastSearch.id && lastSearch.id !== seenSearch;
  if (seenSearch === undefined) state.tab = plan ? "timetable" : "setup";
  if (isNew) {
    state.errors = lastSearch.errors;
    const isReplan = lastSearch.kind === "replan", lines = [`${lastSearch.title}.`, ...lastSearch.warnings.map(sentence)];
    if (!state.errors.length && isReplan) clearEvening();
    if (!state.errors.length && !isReplan && plan) Object.assign(state, { tab: "timetable", mark: null });
    toast(state.errors.length ? "" : lines.join("\n"), lastSearch.warnings.length ? "warning" : "");
  }
  seenSearch = lastSearch.id ?? null;
}

function showTabs({ plan, runs }) {
  const isOpen = { setup: true, timetable: plan, evening: plan, compare: runs.length, "hand-outs": true };
  if (!isOpen[state.tab]) state.tab = "setup";
  for (const [tab, canOpen] of Object.entries(isOpen)) {
    Object.assign(byId(`tab-${tab}`), { disabled: !canOpen, ariaSelected: tab === state.tab });
    byId(tab).hidden = tab !== state.tab;
  }
}

function showAlerts({ problems, warnings, unfit, source }) {
  const isSetup = state.tab === "setup";
  const stale = unfit.length ? [`The saved plan does not fit the job as it is now: ${unfit[0].replace(/ `.*/, "")} Plan again, or undo.`] : [];
  const groups = {
    error: isCutOff ? [UNREACHABLE] : [...(source?.errors ?? []), ...problems, ...state.errors],
    warning: [...stale, ...(isSetup ? source?.warnings ?? [] : []), ...warnings],
  };
  byId("alerts").replaceChildren(...Object.entries(groups).filter(([, lines]) => lines.length).map(([className, lines]) =>
    h("ul", { className }, [...new Set(lines)].map((line) => h("li", {}, sentence(line))))));
}

function showSearch(search) {
  byId("search").hidden = !search;
  if (!search) return;
  const { stage, note, sessions, fewest, days, cost, bound, gap, seconds } = search;
  const figures = [
    sessions && `${countOf(sessions, "session")}, of at least ${fewest}`,
    days && countOf(days, "day"),
    cost !== undefined && `${amount(cost)} ${state.job.unit}`,
    bound > 0 && `bound ${amount(bound)}, gap ${amount(100 * gap)} %`,
    `${Math.round(seconds)} s`,
    note,
  ];
  byId("search-stage").textContent = `${stage}…`;
  byId("search-figures").textContent = figures.filter(Boolean).join(" · ");
}

async function poll() {
  const wasCutOff = isCutOff, status = await getJson("/api/status").catch((error) => error);
  isCutOff = status.message === UNREACHABLE;
  if (state.job && wasCutOff !== isCutOff) showAlerts(state.job);
  if (!(status instanceof Error) && !state.pending && !document.querySelector(".ghost")) {
    const { revision, search, lastSearch } = state.job ?? {};
    const isSame = status.revision === revision && !status.search === !search && status.lastSearch.id === lastSearch.id;
    if (isSame) showSearch((state.job.search = status.search));
    else await inTurn(reload);
  }
  setTimeout(poll, POLL_MILLISECONDS);
}

async function upload(files, kind) {
  const batch = crypto.getRandomValues(new Uint32Array(2)).join("-"), limit = +document.body.dataset.maxBytes;
  let hasArrived = false;
  await inTurn(async () => {
    for (const file of files) {
      if (file.size > limit) throw new Error(`${file.name} is past the limit of ${limit / 2 ** 20} MB.`);
      await file.slice(0, 1).arrayBuffer().catch(() => {
        throw new Error(`${file.name} cannot be read. If it is a folder, drop the files in it, or a zip file of it.`);
      });
      toast(`Reading ${file.name}…`);
      await request(`/api/upload?${new URLSearchParams({ batch, name: file.name })}`, { method: "PUT", body: file });
    }
    hasArrived = files.length > 0;
  });
  if (hasArrived && (await act("drop", { batch, kind }))) {
    state.tab = state.job.plan && state.tab !== "setup" ? state.tab : "setup";
    show(state.job);
  }
}

function download(kind) {
  toast("Writing…");
  return inTurn(async () => {
    const response = await request(`/download/${kind}`), href = URL.createObjectURL(await response.blob());
    const name = decodeURIComponent(response.headers.get("Content-Disposition").split("''").at(-1));
    const warnings = JSON.parse(decodeURIComponent(response.headers.get("X-Warnings")));
    h("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
    toast([`Downloaded ${name}.`, ...warnings].join("\n"), warnings.length ? "warning" : "");
  });
}

for (const tab of byId("tabs").children) {
  tab.onclick = () => {
    Object.assign(state, { tab: tab.getAttribute("aria-controls"), draft: null });
    show(state.job);
  };
}
for (const button of document.querySelectorAll("[data-choose]")) {
  button.onclick = () => {
    fileKind = button.dataset.choose;
    byId("files").click();
  };
}
for (const button of document.querySelectorAll("[data-download]")) button.onclick = () => download(button.dataset.download);
byId("files").onchange = ({ target }) => {
  upload([...target.files], fileKind);
  [target.value, fileKind] = ["", ""];
};
ondragover = (event) => {
  event.preventDefault();
  document.body.classList.add("dropping");
};
ondragleave = () => document.body.classList.remove("dropping");
ondrop = (event) => {
  event.preventDefault();
  document.body.classList.remove("dropping");
  upload([...event.dataTransfer.files], "");
};
for (const action of ["undo", "redo", "stop"]) byId(action).onclick = () => act(action);
onkeydown = (event) => {
  const key = event.key.toLowerCase(), isTyping = event.target.type === "text";
  if ((event.ctrlKey || event.metaKey) && ["z", "y"].includes(key) && !isTyping) {
    event.preventDefault();
    byId(key === "y" || event.shiftKey ? "redo" : "undo").click();
  }
};
// A field that was typed in and not left would otherwise be lost with the tab.
onbeforeunload = (event) => {
  if (document.querySelector("[data-setting][data-is-typed], #horizon[data-is-typed]")) event.preventDefault();
};
poll();
