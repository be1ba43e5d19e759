// The map: pans, zooms, and steps through the sessions together with the schedule.
"use strict";
const byId = (id) => document.getElementById(id);
const { names, points, base, dayStarts, inKm, routes } = JSON.parse(byId("drawing").textContent);
const canvas = byId("map"), pen = canvas.getContext("2d"), rows = [...byId("rows").querySelectorAll("tr:not(.aside)")];
const switches = [...document.querySelectorAll(".legend input")];
const INK = "#1c2733", FONT = "12px system-ui, sans-serif", crowded = rows.length > 300;

// The point at the middle of the map, and pixels for each unit. Step 0 is the whole plan.
const view = { x: 0, y: 0, scale: 1, whole: 1 };
let step = 0, player = null, frame = 0, width = 0, height = 0;

function onScreen(station) {
  const [x, y] = points[station];
  return [width / 2 + (x - view.x) * view.scale, height / 2 - (y - view.y) * view.scale];
}

function isVisible([x, y], margin = 0) {
  return x >= margin && y >= margin && x <= width - margin && y <= height - margin;
}

function frameStations(stations, most = Infinity) {
  const [[west, east], [south, north]] = [0, 1].map((axis) =>
    stations.reduce(
      ([low, high], s) => [Math.min(low, points[s][axis]), Math.max(high, points[s][axis])],
      [Infinity, -Infinity],
    ));
  const scale = Math.min((0.86 * width) / (east - west), (0.84 * height) / (north - south), most);
  Object.assign(view, { x: (west + east) / 2, y: (south + north) / 2, scale: isFinite(scale) ? scale : 100 });
}

function fit() {
  [width, height] = [canvas.clientWidth, canvas.clientHeight];
  frameStations([...points.keys()]);
  view.whole = view.scale;
  draw();
}

function zoom(factor, x = width / 2, y = height / 2) {
  const scale = Math.min(Math.max(view.scale * factor, view.whole / 4), view.whole * 1e5);
  view.x += (x - width / 2) * (1 / view.scale - 1 / scale);
  view.y -= (y - height / 2) * (1 / view.scale - 1 / scale);
  view.scale = scale;
  drawSoon();
}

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
    if (length < 34 || !isVisible(tip)) continue;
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
  const line = stops.map(([, station]) => onScreen(station)).map(([x, y]) => [x + aside, y + 0.7 * aside]);
  const thin = crowded && view.scale < 4 * view.whole, working = stops.at(-1)[0] === step;
  drawLine(line, route.colour, thin ? 1 : 1.8, step ? 0.3 : 0.9, !step && !thin);
  if (step && working) drawLine(line.slice(-2), route.colour, 3.5, 1, true);
  drawRing(onScreen(stops.at(step ? -1 : 0)[1]), route.colour, step && working);
}

function drawStations(active) {
  const size = points.length > 400 && view.scale < 4 * view.whole ? 1.3 : 3.6;
  pen.fillStyle = INK;
  pen.beginPath();
  for (const station of points.keys()) {
    const [x, y] = onScreen(station);
    if (!isVisible([x, y])) continue;
    if (station === base) pen.rect(x - 5, y - 5, 10, 10);
    pen.moveTo(x, y - size * 1.2);
    pen.lineTo(x + size, y + size * 0.7);
    pen.lineTo(x - size, y + size * 0.7);
  }
  pen.fill();

  const visible = [...points.keys()].filter((station) => isVisible(onScreen(station)));
  const wanted = new Set([...active, ...(base < 0 ? [] : [base]), ...(visible.length > 250 ? [] : visible)]);
  const boxes = [];
  Object.assign(pen, { strokeStyle: "#fbfcfd", lineWidth: 3 });
  for (const station of wanted) {
    pen.font = (active.includes(station) ? "bold " : "") + FONT;
    const text = names[station] + (station === base ? " (base)" : ""), length = pen.measureText(text).width;
    const [across, down] = onScreen(station), y = down - 7;
    const x = across + 9 + length > width ? across - 9 - length : across + 9;
    if (boxes.some(([left, right, at]) => x < right + 4 && x + length > left - 4 && Math.abs(y - at) < 14)) continue;
    boxes.push([x, x + length, y]);
    pen.strokeText(text, x, y);
    pen.fillText(text, x, y);
  }
}

function drawScale() {
  const most = 110 / view.scale, power = 10 ** Math.floor(Math.log10(most));
  const km = power * [5, 2, 1].find((n) => n * power <= most), y = height - 14;
  drawLine([[12, y - 5], [12, y], [12 + km * view.scale, y], [12 + km * view.scale, y - 5]], INK, 1.5, 1, false);
  pen.font = FONT;
  pen.fillText(km < 1 ? `${+(1000 * km).toPrecision(1)} m` : `${km} km`, 18, y - 6);
  pen.fillText("↑ N", 12, 22);
}

function draw() {
  const ratio = Math.max(2, devicePixelRatio); // Sharp on paper too.
  [canvas.width, canvas.height] = [width * ratio, height * ratio];
  pen.scale(ratio, ratio);
  pen.lineJoin = "round";
  const active = routes.flatMap(({ stops }) => stops.filter(([at]) => step && at === step).map(([, s]) => s));
  routes.forEach((route, lane) => switches[lane].checked && drawRoute(route, lane));
  drawStations(active);
  if (inKm) drawScale();
}

function drawSoon() {
  cancelAnimationFrame(frame);
  frame = requestAnimationFrame(draw);
}

const overview = byId("caption").textContent;

function show(wanted) {
  rows[step - 1]?.classList.remove("current");
  const wasWhole = step === 0;
  step = byId("step").value = Math.min(Math.max(wanted, 0), rows.length);
  const row = rows[step - 1], scroller = byId("scroller");
  byId("caption").textContent = row ? `Session ${step} of ${rows.length}: ${row.cells[1].textContent}` : overview;
  if (!row) return fit();
  row.classList.add("current");
  const top = row.offsetTop - scroller.scrollTop;
  if (top < 40 || top > scroller.clientHeight - 40) scroller.scrollTop = row.offsetTop - scroller.clientHeight / 3;
  const involved = routes.map(stopsSoFar).filter((stops) => stops.at(-1)?.[0] === step)
    .flatMap((stops) => stops.slice(-2).map(([, station]) => station));
  // On a large network one session is a speck, so the map closes in and follows it.
  const closer = view.whole * Math.sqrt(points.length / 60);
  if (wasWhole && crowded && view.scale < closer) frameStations(involved, closer);
  if (!involved.every((station) => isVisible(onScreen(station), 20))) frameStations(involved, view.scale);
  draw();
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
  in: () => zoom(1.6), out: () => zoom(1 / 1.6), fit, play: () => play(!player),
  back: () => go(step - 1), next: () => go(step + 1), all: () => go(0),
};
for (const [id, action] of Object.entries(actions)) byId(id).onclick = action;
for (const box of switches) box.onchange = draw;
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

// One pointer pans, and two pinch. A tap on a station goes to its next session.
const pointers = new Map();
let dragged = 0;
canvas.onpointerdown = (event) => {
  canvas.setPointerCapture(event.pointerId);
  pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
  dragged = 0;
};
canvas.onpointerup = canvas.onpointercancel = (event) => pointers.delete(event.pointerId);
canvas.onpointermove = ({ pointerId, offsetX: x, offsetY: y }) => {
  if (!pointers.has(pointerId)) return;
  const [fromX, fromY] = pointers.get(pointerId);
  const other = [...pointers].find(([id]) => id !== pointerId)?.[1];
  pointers.set(pointerId, [x, y]);
  dragged += Math.hypot(x - fromX, y - fromY);
  view.x -= (x - fromX) / view.scale / pointers.size;
  view.y += (y - fromY) / view.scale / pointers.size;
  if (!other) return drawSoon();
  const apart = (a, b) => Math.hypot(a - other[0], b - other[1]) || 1;
  zoom(apart(x, y) / apart(fromX, fromY), (x + other[0]) / 2, (y + other[1]) / 2);
};
canvas.onclick = ({ offsetX, offsetY }) => {
  const away = points.map((_, s) => onScreen(s)).map(([x, y]) => Math.hypot(x - offsetX, y - offsetY));
  const station = away.reduce((best, distance, s) => (distance < away[best] ? s : best), 0);
  const visits = routes.flatMap(({ stops }) => stops.filter(([at, s]) => at % 1 === 0 && s === station).map(([at]) => at));
  visits.sort((a, b) => a - b);
  if (dragged < 6 && away[station] < 16 && visits.length) go(visits.find((at) => at > step) ?? visits[0]);
};
canvas.addEventListener("wheel", (event) => {
  event.preventDefault();
  zoom(Math.exp(-Math.sign(event.deltaY) * 0.2), event.offsetX, event.offsetY);
}, { passive: false });

onbeforeprint = () => {
  play(false);
  rows[step - 1]?.classList.remove("current");
  step = byId("step").value = 0;
  byId("caption").textContent = overview;
  [width, height] = [720, 520];
  frameStations([...points.keys()]);
  draw();
};
onafterprint = fit;
onresize = () => canvas.clientWidth !== width && !matchMedia("print").matches && fit();
fit();
