// The baselines, with each station shaded by its precision. A tap gives the figures.
"use strict";
const netChart = (() => {
  const picture = JSON.parse(byId("net-drawing").textContent);
  const { kinds, stations, short, weakest } = picture, lines = kinds.flatMap((kind) => kind.lines);
  const chart = new Chart(byId("net"), picture, paint, tap), hint = byId("net-caption").textContent;
  let tapped = [];

  function drawLines(pen, own, colour, thickness) {
    Object.assign(pen, { strokeStyle: colour, lineWidth: thickness });
    pen.beginPath();
    for (const [start, end] of own) {
      pen.moveTo(...chart.onScreen(start));
      pen.lineTo(...chart.onScreen(end));
    }
    pen.stroke();
  }

  function disc(station, radius) {
    const path = new Path2D();
    path.arc(...chart.onScreen(station), radius, 0, 2 * Math.PI);
    return path;
  }

  function paint(pen) {
    // Symbols shrink, and names wait for a closer look, until they leave the usual baseline in view.
    const usual = picture.usualKm * chart.view.scale, size = Math.min(Math.max(usual / 26, picture.leastSize), 1);
    const visible = chart.visibleStations(), at = (station) => `M${chart.onScreen(station)}`;
    if (tapped.length === 2) drawLines(pen, [tapped], "#ffd84d", 9);
    for (const kind of kinds) drawLines(pen, kind.lines, kind.colour, (kind.width * (1 + size)) / 2);
    Object.assign(pen, { strokeStyle: picture.shortColour, lineWidth: 1.5 * size });
    for (const station of short) pen.stroke(disc(station, 9 * size));
    Object.assign(pen, { strokeStyle: "#333", lineWidth: 0.5 * size });
    for (const station of visible) {
      const dot = disc(station, 5.5 * size);
      pen.fillStyle = stations[station].shade;
      pen.fill(dot);
      pen.stroke(dot);
    }
    Object.assign(pen, { fillStyle: "#000", strokeStyle: "#000", lineWidth: 1.5 });
    for (const station of visible.filter((s) => stations[s].held)) pen.fill(new Path2D(`${at(station)}m0-8l7 13h-14z`));
    for (const station of weakest) pen.stroke(new Path2D(`${at(station)}m-8-8h16v16h-16z`));
    chart.drawNames([...tapped, ...weakest], { bold: tapped, most: usual > 30 ? 250 : 30 });
  }

  function pixelsFrom(x, y, [start, end]) {
    const [[x0, y0], [x1, y1]] = [chart.onScreen(start), chart.onScreen(end)], dx = x1 - x0, dy = y1 - y0;
    const along = Math.min(Math.max(((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy || 1), 0), 1);
    return Math.hypot(x0 + along * dx - x, y0 + along * dy - y);
  }

  function tap(x, y) {
    const station = chart.stationAt(x, y, 10);
    const line = lines[leastUnder(lines.map((own) => pixelsFrom(x, y, own)), 10)];
    tapped = station >= 0 ? [station] : (line?.slice(0, 2) ?? []);
    byId("net-caption").textContent = stations[station]?.text ?? line?.[2] ?? hint;
    chart.draw();
  }

  chart.fit();
  return chart;
})();
