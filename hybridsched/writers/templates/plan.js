// The routes: steps through the sessions on the map, together with the schedule.
"use strict";
const drawing = JSON.parse(byId("drawing").textContent), { names, points, base, dayStarts, routes } = drawing;
const chart = new Chart(byId("map"), drawing, paint, tap), { canvas, pen, view } = chart;
const rows = [...byId("rows").querySelectorAll("tr:not(.aside)")], crowded = rows.length > 300;
const switches = [...document.querySelectorAll(".legend input")];
let step = 0, player = null; // Step 0 is the whole plan.

// A route's stops so far on this step's day, from where it spent the night.
function stopsSoFar({ stops }) {
  if (!step) return stops;
  const dawn = dayStarts.findLast((first) => first <= step);
  return stops.filter(([at], i) => at <= step && !(stops[i + 1]?.[0] < dawn));
}

function drawLine(line, colour, thickness, alpha, arrows) {
  Object.assign(pen, { strokeStyle: colour, fillStyle: colour, lineWidth: thickness, globalAlpha: alpha });
  pen.beginPath();
  for (const point of line) pen.lineTo(...point);
  pen.stroke();
  for (let i = 1; arrows && i < line.length; i++) {
    const [[x0, y0], [x1, y1]] = [line[i - 1], line[i]], length = Math.hypot(x1 - x0, y1 - y0);
    const tip = [x0 + 0.6 * (x1 - x0), y0 + 0.6 * (y1 - y0)], size = 5 + thickness * 1.5;
    if (length < 34 || !chart.isVisible(tip)) continue;
    const dx = (size * (x1 - x0)) / length, dy = (size * (y1 - y0)) / length;
    pen.beginPath();
    pen.moveTo(...tip);
    pen.lineTo(tip[0] - dx - dy / 2, tip[1] - dy + dx / 2);
    pen.lineTo(tip[0] - dx + dy / 2, tip[1] - dy - dx / 2);
    pen.fill();
  }
  pen.globalAlpha = 1;
}

function drawRing([x, y], colour, fill) {
  Object.assign(pen, { strokeStyle: colour, fillStyle: colour, lineWidth: 2.5 });
  pen.beginPath();
  pen.arc(x, y, 7, 0, 2 * Math.PI);
  pen.stroke();
  if (fill) pen.fill();
}

function drawRoute(route, lane) {
  const stops = stopsSoFar(route);
  if (!stops.length) return;
  // Receivers often share a road, so each is drawn a little to one side.
  const aside = (lane - (routes.length - 1) / 2) * Math.min(2, 7 / routes.length) * !crowded;
  const line = stops.map(([, station]) => chart.onScreen(station)).map(([x, y]) => [x + aside, y + 0.7 * aside]);
  const thin = crowded && view.scale < 4 * view.whole, working = stops.at(-1)[0] === step;
  drawLine(line, route.colour, thin ? 1 : 1.8, step ? 0.3 : 0.9, !step && !thin);
  if (step && working) drawLine(line.slice(-2), route.colour, 3.5, 1, true);
  drawRing(chart.onScreen(stops.at(step ? -1 : 0)[1]), route.colour, step && working);
}

function drawStations(active) {
  const size = points.length > 400 && view.scale < 4 * view.whole ? 1.3 : 3.6;
  pen.fillStyle = INK;
  pen.beginPath();
  for (const station of chart.visibleStations()) {
    const [x, y] = chart.onScreen(station);
    if (station === base) pen.rect(x - 5, y - 5, 10, 10);
    pen.moveTo(x, y - size * 1.2);
    pen.lineTo(x + size, y + size * 0.7);
    pen.lineTo(x - size, y + size * 0.7);
  }
  pen.fill();
  const first = [...active, ...(base < 0 ? [] : [base])];
  chart.drawNames(first, { bold: active, textOf: (s) => names[s] + (s === base ? " (base)" : "") });
}

function paint() {
  routes.forEach((route, lane) => switches[lane].checked && drawRoute(route, lane));
  drawStations(routes.flatMap(({ stops }) => stops.filter(([at]) => step && at === step).map(([, s]) => s)));
}

const overview = byId("caption").textContent;

function show(wanted) {
  rows[step - 1]?.classList.remove("current");
  const wasWhole = step === 0;
  step = byId("step").value = Math.min(Math.max(wanted, 0), rows.length);
  const row = rows[step - 1], scroller = byId("scroller");
  byId("caption").textContent = row ? `Session ${step} of ${rows.length}: ${row.cells[1].textContent}` : overview;
  if (!row) return chart.fit();
  row.classList.add("current");
  const top = row.offsetTop - scroller.scrollTop;
  if (top < 40 || top > scroller.clientHeight - 40) scroller.scrollTop = row.offsetTop - scroller.clientHeight / 3;
  const involved = routes.map(stopsSoFar).filter((stops) => stops.at(-1)?.[0] === step)
    .flatMap((stops) => stops.slice(-2).map(([, station]) => station));
  // On a large network one session is a speck, so the map closes in and follows it.
  const closer = view.whole * Math.sqrt(points.length / 60);
  if (wasWhole && crowded && view.scale < closer) chart.frame(involved, closer);
  if (!involved.every((station) => chart.isVisible(chart.onScreen(station), 20))) chart.frame(involved, view.scale);
  chart.draw();
}

function play(on) {
  clearInterval(player);
  player = on ? setInterval(() => (step < rows.length ? show(step + 1) : play(false)), crowded ? 300 : 900) : null;
  byId("play").textContent = on ? "Pause" : "Play";
  if (on) show(step < rows.length ? step + 1 : 1);
}

function go(wanted) {
  play(false);
  show(wanted);
}

const actions = {
  play: () => play(!player), back: () => go(step - 1), next: () => go(step + 1), all: () => go(0),
};
for (const [id, action] of Object.entries(actions)) byId(id).onclick = action;
for (const box of switches) box.onchange = () => chart.draw();
byId("step").oninput = (event) => go(+event.target.value);
byId("rows").onclick = (event) => go(rows.indexOf(event.target.closest("tr")) + 1 || step);
for (const bar of document.querySelectorAll("[data-step]")) {
  bar.onclick = () => {
    go(+bar.dataset.step);
    canvas.scrollIntoView({ block: "center" });
  };
}
onkeydown = (event) => {
  const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (by && event.target.id !== "step") go(step + by);
};

// A tap on a station goes to its next session.
function tap(x, y) {
  const station = chart.stationAt(x, y, 16);
  const visits = routes.flatMap(({ stops }) => stops.filter(([at, s]) => at % 1 === 0 && s === station).map(([at]) => at));
  visits.sort((a, b) => a - b);
  if (visits.length) go(visits.find((at) => at > step) ?? visits[0]);
}

onbeforeprint = () => {
  go(0);
  chart.fit(...PAPER);
};
chart.fit();
