// What the app's scripts share: the job as the server last gave it, requests, and messages.
"use strict";
const TOKEN = new URLSearchParams(location.search).get("token");
const UNREACHABLE = "The app has stopped, or was started again. Everything is saved. " +
  "Run hybridsched serve, and open the address that it prints.";
const state = {
  job: null,
  tab: "setup",
  firstDay: 1,
  mark: null, // The name of the chosen mark.
  position: null, // The position in the plan of the chosen session.
  draft: null, // While a new session is made, the names of its marks.
  errors: [], // Those of the last search.
  pending: 0, // The number of actions that are sent or waiting.
};
let lastAction = Promise.resolve(), toastTimer = 0;

// Makes an element. Children that are text stay text, whatever they hold.
function h(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  for (const [key, value] of Object.entries(properties)) {
    if (key.includes("-") || key === "list") element.setAttribute(key, value);
    else element[key] = value;
  }
  element.append(...children.flat().filter((child) => child || child === 0));
  return element;
}

// `choices` are pairs of a value and its words.
function optionsOf(choices, chosen) {
  return choices.map(([value, words]) => h("option", { value, selected: value === chosen }, words));
}

function select(id, label, choices, chosen, onChange) {
  const onchange = (event) => onChange(choices[event.target.selectedIndex][0]);
  return h("select", { id, ariaLabel: label, onchange }, optionsOf(choices, chosen));
}

const amount = (value) => value.toLocaleString("en", { maximumFractionDigits: 2 });
const signed = (value) => (value > 0 ? "+" : "−") + amount(Math.abs(value));
const countOf = (count, noun) => `${amount(count)} ${noun}${count === 1 ? "" : "s"}`;
const sentence = (text) => text.replace(/^[a-z]+ /, (word) => word[0].toUpperCase() + word.slice(1));

// Returns the response. Throws an Error with the server's own words.
async function request(path, options = {}) {
  const response = await fetch(path, { ...options, headers: { "X-Token": TOKEN } }).catch(() => null);
  if (!response || response.status === 403) throw new Error(UNREACHABLE);
  if (!response.ok) throw new Error((await response.json()).errors.map(sentence).join("\n"));
  return response;
}

const getJson = async (path) => (await request(path)).json();

function toast(text, kind = "") {
  clearTimeout(toastTimer);
  const close = h("button", { ariaLabel: "Close", onclick: () => toast("") }, "×");
  byId("toast").replaceChildren(...(text ? [h("span", {}, text), close] : []));
  byId("toast").className = kind;
  if (!kind) toastTimer = setTimeout(() => toast(""), 8000);
}

// Runs tasks one after another, so that each sees the job that the one before it left.
function inTurn(task) {
  document.body.ariaBusy = ++state.pending > 0;
  lastAction = lastAction.then(task).catch((error) => toast(error.message, "error"));
  return lastAction.finally(() => (document.body.ariaBusy = --state.pending > 0));
}

async function reload() {
  show(await getJson(`/api/job?day=${state.firstDay}`));
}

// `args` may be a function, which gives them when the action's turn comes. Resolves to whether it
// was done.
async function act(action, args = {}) {
  let isDone = false;
  await inTurn(async () => {
    const given = typeof args === "function" ? args() : args;
    if (!given) return;
    const body = JSON.stringify({ action, arguments: given, revision: state.job.revision });
    try {
      const response = await request(`/api/act?day=${state.firstDay}`, { method: "POST", body });
      const { done, job } = await response.json();
      state.errors = [];
      show(job);
      action === "mark" ? toast(`${done.title}.`) : report(done);
      isDone = true;
    } catch (error) {
      await reload();
      throw error;
    }
  });
  return isDone;
}

// Says what an action did, what it cost, and how many rules are broken now.
function report({ title, effects, warnings }) {
  const changed = effects.filter(([name, change]) => Math.abs(change) > 1e-9 && !name.includes("worked"));
  const broken = state.job.plan?.faults.length;
  const parts = [title, ...changed.map(([name, change]) => `${name}: ${signed(change)}`)];
  if (title && broken) parts.push(`${countOf(broken, "rule")} broken`);
  const text = [title && `${parts.join(". ")}.`, ...warnings.map(sentence)].filter(Boolean);
  toast(text.join("\n"), warnings.length ? "warning" : "");
}
