// The map of the receivers' routes, which steps through the sessions together with the schedule.
"use strict";
const data = JSON.parse(byId("route-map-data").textContent);
const { names, points, bases, permanent, dayStarts, routes } = data;
// A stop's position is that of its session in the plan. It ends in .5 for a stop at the base.
for (const route of routes) {
  route.stops = route.stops.map(([position, station]) => ({ position, station }));
}
const allStops = routes.flatMap((route) => route.stops);
const routeMap = new StationMap(byId("route-map"), data, paint, goToStation);
const { canvas, view } = routeMap;
const rows = [...byId("rows").querySelectorAll("tr:not(.aside)")], isCrowded = rows.length > 300;
// The schedule lists each day party by party, while the steps are in order of time.
rows.sort((a, b) => a.cells[0].textContent - b.cells[0].textContent);
const checkboxes = [...document.querySelectorAll(".legend input")];
const overviewCaption = byId("caption").textContent;
let step = 0, playTimer = null; // The position of the session shown, or 0 for the whole plan.

// A route's stops so far on the current day, beginning where the receiver spent the night.
function stopsSoFar({ stops }) {
  if (!step) return stops;
  const dayStart = dayStarts.findLast((first) => first <= step);
  return stops.filter((stop, i) => stop.position <= step && !(stops[i + 1]?.position < dayStart));
}

function drawRoute(route, index) {
  const stops = stopsSoFar(route), { colour } = route;
  if (!stops.length) return;
  // Receivers often share a road, so each is drawn a little to one side.
  const offset = isCrowded ? 0 : (index - (routes.length - 1) / 2) * Math.min(2, 7 / routes.length);
  const pixels = stops.map((stop) => routeMap.pixelOf(stop.station));
  const line = pixels.map(([x, y]) => [x + offset, y + 0.7 * offset]);
  const isThin = isCrowded && routeMap.isZoomedOut(), width = isThin ? 1 : 1.8;
  const isWorking = step > 0 && stops.at(-1).position === step;
  // Two stops in a row at a base end one day and begin the next, with no drive between them.
  const isAtBase = (stop) => stop && !Number.isInteger(stop.position);
  const cuts = [0, ...stops.keys()].filter((i, n) => !n || (isAtBase(stops[i]) && isAtBase(stops[i - 1])));
  const style = { width, alpha: step ? 0.3 : 0.9, arrows: !step && !isThin };
  cuts.forEach((first, n) => routeMap.drawLine(line.slice(first, cuts[n + 1]), colour, style));
  if (isWorking) routeMap.drawLine(line.slice(-2), colour, { width: 3.5, alpha: 1, arrows: true });
  routeMap.drawRing(pixels.at(step ? -1 : 0), colour, isWorking);
}

function drawStations(occupied) {
  routeMap.drawMarks({ bases, permanent, permanentColour: data.permanentColour });
  const isUnnamedOffice = (station) => bases.includes(station) && !/office/i.test(names[station]);
  const textOf = (station) => names[station] + (isUnnamedOffice(station) ? " (office)" : "");
  routeMap.drawLabels([...occupied, ...bases, ...permanent], { bold: occupied, textOf });
}

function paint() {
  routes.forEach((route, i) => checkboxes[route.layer].checked && drawRoute(route, i));
  drawStations(allStops.filter((stop) => stop.position === step).map((stop) => stop.station));
}

function showStep(wanted) {
  rows[step - 1]?.classList.remove("current");
  const wasOverview = step === 0;
  step = byId("step").value = clamp(wanted, 0, rows.length);
  byId("caption").textContent = overviewCaption;
  if (!step) return routeMap.fit();
  const row = rows[step - 1], scroller = byId("scroller"), height = scroller.clientHeight;
  byId("caption").textContent = `Session ${step} of ${rows.length}: ${row.cells[1].textContent}`;
  row.classList.add("current");
  const top = row.offsetTop - scroller.scrollTop;
  if (top < 40 || top > height - 40) scroller.scrollTop = row.offsetTop - height / 3;
  const working = routes.map(stopsSoFar).filter((stops) => stops.at(-1)?.position === step);
  const legEnds = working.flatMap((stops) => stops.slice(-2)).map((stop) => stop.station);
  // On a large network one session is too small to see, so the map zooms in and follows it.
  const closeScale = view.fitScale * Math.sqrt(points.length / 60);
  if (wasOverview && isCrowded && view.scale < closeScale) routeMap.centreOn(legEnds, closeScale);
  const isInView = (station) => routeMap.isVisible(routeMap.pixelOf(station), 20);
  if (!legEnds.every(isInView)) routeMap.centreOn(legEnds, view.scale);
  routeMap.draw();
}

function setPlaying(isPlaying) {
  clearInterval(playTimer);
  const advance = () => (step < rows.length ? showStep(step + 1) : setPlaying(false));
  playTimer = isPlaying ? setInterval(advance, isCrowded ? 300 : 900) : null;
  byId("play").textContent = isPlaying ? "Pause" : "Play";
  if (isPlaying) showStep(step < rows.length ? step + 1 : 1);
}

function goToStep(wanted) {
  setPlaying(false);
  showStep(wanted);
}

// Goes to the next session that occupies the clicked station, or else to its first.
function goToStation(x, y) {
  const station = routeMap.stationAt(x, y, 16);
  const positions = allStops.filter((stop) => stop.station === station).map((s) => s.position);
  const sessions = positions.filter(Number.isInteger).sort((a, b) => a - b);
  if (sessions.length) goToStep(sessions.find((position) => position > step) ?? sessions[0]);
}

byId("play").onclick = () => setPlaying(!playTimer);
byId("back").onclick = () => goToStep(step - 1);
byId("next").onclick = () => goToStep(step + 1);
byId("all").onclick = () => goToStep(0);
byId("step").oninput = (event) => goToStep(+event.target.value);
byId("rows").onclick = (event) => goToStep(rows.indexOf(event.target.closest("tr")) + 1 || step);
for (const checkbox of checkboxes) checkbox.onchange = () => routeMap.draw();
for (const bar of document.querySelectorAll("[data-step]")) {
  bar.onclick = () => {
    goToStep(+bar.dataset.step);
    canvas.scrollIntoView({ block: "center" });
  };
}
for (const button of document.querySelectorAll(".print-day")) {
  button.onclick = () => {
    button.closest("article").classList.add("chosen");
    print();
  };
}
onafterprint = () => document.querySelector(".chosen")?.classList.remove("chosen");
onkeydown = (event) => {
  const change = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (change && event.target.id !== "step") goToStep(step + change);
};
onbeforeprint = () => {
  goToStep(0);
  routeMap.fit(...PRINT_SIZE);
};
routeMap.fit();
