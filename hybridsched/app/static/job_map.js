// The job's map: its marks with their roles, the routes, and any background tiles.
"use strict";
const ROLE_COLOURS = { control: "#b3261e", permanent: "#6a3d9a", skipped: "#a9b3bd" };
const GLIDE_MILLISECONDS = 400, MAX_TILES = 400;
const jobMap = new StationMap(byId("map"), { names: [], points: [] }, paintJob, (x, y) => {
  const mark = jobMap.stationAt(x, y, 18);
  chooseMark(mark < 0 ? null : state.job.map.keys[mark]);
});
const tileImages = new Map();
let markNumbers = new Map(), shownPoints = "";

function showMap({ map }) {
  const points = JSON.stringify([map.keys, map.points]);
  if (points !== shownPoints || jobMap.canvas.clientWidth !== jobMap.width) {
    const before = points === shownPoints ? [] : jobMap.points.map((_, mark) => jobMap.pixelOf(mark));
    shownPoints = points;
    markNumbers = new Map(map.keys.map((name, mark) => [name, mark]));
    Object.assign(jobMap, { names: map.names, points: map.points, inKm: map.inKm });
    byId("marks").replaceChildren(...map.keys.map((value) => h("option", { value })));
    jobMap.fit();
    if (before.length && before.length === map.points.length) glideFrom(before, map.points);
  }
  byId("extent").textContent = map.extent ?? "";
  jobMap.requestDraw();
}

// Moves each mark from its old pixel to its new point, so that a new reading can be watched.
function glideFrom(pixels, points) {
  const { x, y, scale } = jobMap.view, began = performance.now(), wanted = shownPoints;
  const starts = pixels.map(([px, py]) => [x + (px - jobMap.width / 2) / scale, y - (py - jobMap.height / 2) / scale]);
  const frame = () => {
    if (shownPoints !== wanted) return;
    const left = Math.max(0, 1 - (performance.now() - began) / GLIDE_MILLISECONDS);
    jobMap.points = points.map((point, mark) => point.map((to, axis) => to + left * (starts[mark][axis] - to)));
    jobMap.draw();
    if (left) requestAnimationFrame(frame);
  };
  if (!matchMedia("(prefers-reduced-motion)").matches) frame();
}

const marksOf = (names) => names.map((name) => markNumbers.get(name)).filter((mark) => mark >= 0);

function paintJob() {
  const { map, plan, tiles } = state.job ?? {};
  if (!map?.points.length) return;
  if (tiles && map.mercator) paintTiles(tiles, map.mercator);
  const step = plan?.steps[state.position], { office, permanent, control, skipped } = map.roles;
  if (plan && state.tab !== "setup") paintRoutes(plan, state.tab === "evening" ? eveningDay() : step?.day);
  const members = marksOf(state.draft ?? step?.stations ?? []), chosen = marksOf([state.mark]);
  for (const mark of [...members, ...chosen]) {
    const { ctx } = jobMap;
    ctx.fillStyle = chosen.includes(mark) ? "#0072b24d" : "#f0c4198c";
    ctx.fill(new Path2D(`M${jobMap.pixelOf(mark)}m-13 0a13 13 0 1 0 26 0a13 13 0 1 0-26 0`));
  }
  jobMap.drawLabels([...chosen, ...members, ...office, ...permanent], { bold: [...chosen, ...members] });
  // The marks come last, so that no label hides one that is to be clicked.
  const isSkipped = (mark) => skipped.includes(mark) && !office.includes(mark);
  const visible = jobMap.visibleStations();
  const symbols = { bases: office, permanent, permanentColour: ROLE_COLOURS.permanent };
  jobMap.drawMarks({ ...symbols, stations: visible.filter(isSkipped), colour: ROLE_COLOURS.skipped });
  jobMap.drawMarks({ ...symbols, stations: visible.filter((mark) => !isSkipped(mark)) });
  for (const mark of control) jobMap.drawRing(jobMap.pixelOf(mark), ROLE_COLOURS.control, false);
}

// With a day, only its routes are drawn strongly.
function paintRoutes({ routes, steps }, day) {
  const isCrowded = steps.length > 100;
  routes.forEach(({ colour, stops }, index) => {
    const offset = isCrowded ? 0 : (index - (routes.length - 1) / 2) * Math.min(2, 7 / routes.length);
    const lineOf = (own) => marksOf(own.map(([, name]) => name)).map((mark) => jobMap.pixelOf(mark).map((p) => p + offset));
    const faint = { width: isCrowded ? 1 : 1.5, alpha: day ? 0.12 : 0.75, arrows: !day && steps.length < 30 };
    jobMap.drawLine(lineOf(stops), colour, faint);
    // Without a base, a day begins where the day before it ended.
    const isToday = ([own], n) => own === day || (stops[n + 1]?.[0] === day && stops[n + 1][2] > 0);
    if (day) jobMap.drawLine(lineOf(stops.filter(isToday)), colour, { width: 2.5, alpha: 1, arrows: true });
  });
}

// `world` has the origin of the map's points as shares of the Web Mercator square, and its side.
function paintTiles(address, world) {
  const { view, width, height, ctx } = jobMap, pixels = world.km * view.scale;
  const zoom = clamp(Math.round(Math.log2(pixels / 256)), 0, 19), count = 2 ** zoom, size = pixels / count;
  const left = width / 2 - view.x * view.scale - world.x * pixels;
  const top = height / 2 + view.y * view.scale - world.y * pixels;
  ctx.globalAlpha = 0.6;
  for (let y = Math.max(0, Math.floor(-top / size)); y < count && top + y * size < height; y++) {
    for (let x = Math.floor(-left / size); left + x * size < width; x++) {
      const url = address.replace("{z}", zoom).replace("{x}", ((x % count) + count) % count).replace("{y}", y);
      if (tileImages.size > MAX_TILES) tileImages.clear();
      if (!tileImages.has(url)) tileImages.set(url, h("img", { src: url, onload: () => jobMap.requestDraw() }));
      const image = tileImages.get(url);
      if (image.naturalWidth) ctx.drawImage(image, left + x * size, top + y * size, size, size);
    }
  }
  ctx.globalAlpha = 1;
}

function bringIntoView(names) {
  const marks = marksOf(names);
  if (marks.some((mark) => !jobMap.isVisible(jobMap.pixelOf(mark), 10))) jobMap.centreOn(marks, jobMap.view.scale);
}
