// The map of baselines, with each station coloured by its precision. A click gives the figures.
"use strict";
const baselineMap = (() => {
  const data = JSON.parse(byId("baseline-map-data").textContent);
  const { kinds, stations, weakest } = data;
  const lines = kinds.flatMap((kind) => kind.lines); // Each is [station, station, caption].
  const map = new StationMap(byId("baseline-map"), data, paint, select);
  const caption = byId("baseline-caption"), hint = caption.textContent;
  let selected = []; // One station, the two ends of a baseline, or nothing.

  function drawLines(ctx, pairs, colour, width) {
    Object.assign(ctx, { strokeStyle: colour, lineWidth: width });
    ctx.beginPath();
    for (const [start, end] of pairs) {
      ctx.moveTo(...map.pixelOf(start));
      ctx.lineTo(...map.pixelOf(end));
    }
    ctx.stroke();
  }

  function circle(station, radius) {
    const path = new Path2D();
    path.arc(...map.pixelOf(station), radius, 0, 2 * Math.PI);
    return path;
  }
  const triangle = (station) => new Path2D(`M${map.pixelOf(station)}m0-8l7 13h-14z`);
  const diamond = (station) => new Path2D(`M${map.pixelOf(station)}m0-10l10 10l-10 10l-10-10z`);
  const square = (station) => new Path2D(`M${map.pixelOf(station)}m-8-8h16v16h-16z`);

  function paint(ctx) {
    // Symbols shrink, and most labels are left out, where they would hide a median baseline.
    const medianPixels = data.usualKm * map.view.scale, visible = map.visibleStations();
    const size = clamp(medianPixels / 26, data.leastSize, 1);
    if (selected.length === 2) drawLines(ctx, [selected], "#ffd84d", 9);
    for (const kind of kinds) drawLines(ctx, kind.lines, kind.colour, kind.width * (1 + size) / 2);
    Object.assign(ctx, { strokeStyle: data.shortColour, lineWidth: 1.5 * size });
    for (const station of data.short) ctx.stroke(circle(station, 9 * size));
    Object.assign(ctx, { strokeStyle: "#333", lineWidth: 0.5 * size });
    for (const station of visible) {
      const dot = circle(station, 5.5 * size);
      ctx.fillStyle = stations[station].shade;
      ctx.fill(dot);
      ctx.stroke(dot);
    }
    Object.assign(ctx, { fillStyle: "#000", strokeStyle: "#000", lineWidth: 1.5 });
    for (const station of data.held) ctx.fill(triangle(station));
    ctx.fillStyle = data.permanentColour;
    for (const station of data.permanent) ctx.fill(diamond(station));
    for (const station of weakest) ctx.stroke(square(station));
    const limit = medianPixels > 30 ? 250 : 30;
    map.drawLabels([...selected, ...weakest, ...data.permanent], { bold: selected, limit });
  }

  function pixelsToLine(x, y, [start, end]) {
    const [x0, y0] = map.pixelOf(start), [x1, y1] = map.pixelOf(end), dx = x1 - x0, dy = y1 - y0;
    const along = clamp(((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy || 1), 0, 1);
    return Math.hypot(x0 + along * dx - x, y0 + along * dy - y);
  }

  function select(x, y) {
    const station = map.stationAt(x, y, 10);
    const nearest = lines[indexOfMin(lines.map((line) => pixelsToLine(x, y, line)), 10)];
    selected = station >= 0 ? [station] : (nearest?.slice(0, 2) ?? []);
    caption.textContent = stations[station]?.text ?? nearest?.[2] ?? hint;
    map.draw();
  }

  map.fit();
  return map;
})();
