// Heights are in pixels, so that markers can be stacked clear of each other at any width.
const { members, sensors } = DATA.elevation;
const verdicts = new Map(DATA.verdicts.sensors.map((sensor) => [sensor.name, sensor]));
const [left, right] = extent([...members, ...sensors].flatMap((part) => part.x));
const [bottom, top] = extent([...members, ...sensors].flatMap((part) => part.z));
const margin = 0.04 * (right - left || 1);
const ROW = 19;
const slider = byId("elevation-slot");

function arrange(width) {
  const scale = (width - 32) / (right - left + 2 * margin);
  const rise = (z) => (z - bottom) * Math.min(scale, 200 / (top - bottom || 1));
  const labelled = sensors.length <= width / 20;
  const placed = [];
  for (const sensor of [...sensors].sort((a, b) => b.x - a.x)) {
    const x = (sensor.x - left + margin) * scale;
    const length = labelled ? 14 + 6.5 * shortened(sensor.name).length : 7;
    const flipped = x + length > width - 32;
    const [from, to] = flipped ? [x - length, x + 7] : [x - 7, x + length];
    const spot = { sensor, from, to, flipped, foot: rise(sensor.z), y: rise(sensor.z) + ROW };
    const collides = (other) => other.from < to && from < other.to && Math.abs(other.y - spot.y) < ROW - 1;
    while (placed.some(collides)) spot.y += ROW;
    placed.push(spot);
  }
  return { placed, rise, labelled };
}

function markers(style, spots, labelled, explain) {
  return {
    name: style.name,
    x: spots.map((spot) => spot.sensor.x),
    y: spots.map((spot) => spot.y),
    mode: labelled ? "markers+text" : "markers",
    marker: { color: style.colour, symbol: style.symbol, size: 13, line: { color: INK, width: 1 } },
    text: spots.map((spot) => plain(shortened(spot.sensor.name))),
    textposition: spots.map((spot) => (spot.flipped ? "middle left" : "middle right")),
    hovertext: spots.map(({ sensor }) => lines(`${sensor.name} (${sensor.kind})`, ...explain(sensor))),
    hoverinfo: "text",
    cliponaxis: false,
  };
}

function elevation(slot, width) {
  const { placed, rise, labelled } = arrange(width);
  const inert = { mode: "lines", hoverinfo: "skip", showlegend: false };
  const structure = members.map((member) => ({
    ...inert, x: member.x, y: member.z.map(rise), line: { color: INK, width: member.deck ? 5 : 1.5 },
  }));
  const leaders = {
    ...inert,
    x: placed.flatMap(({ sensor }) => [sensor.x, sensor.x, null]),
    y: placed.flatMap((spot) => [spot.foot, spot.y, null]),
    line: { color: "#c3c9d0", width: 1 },
  };
  const judged = VERDICTS.map((style, code) => markers(
    style,
    placed.filter(({ sensor }) => verdicts.get(sensor.name)?.codes[slot] === code),
    labelled,
    (sensor) => verdictLines(verdicts.get(sensor.name), slot),
  ));
  const anemometers = markers(
    { name: "Anemometer", colour: "white", symbol: "star" },
    placed.filter(({ sensor }) => sensor.anemometer), labelled, () => [],
  );
  const highest = Math.max(rise(top), ...placed.map((spot) => spot.y)) + ROW;
  return {
    traces: [leaders, ...structure, ...judged, anemometers],
    height: highest + 10, left: 16,
    xaxis: axis("x along the bridge (m)", { range: [left - margin, right + margin], showgrid: false }),
    yaxis: { visible: false, range: [-10, highest], fixedrange: true },
  };
}

function show() {
  const slot = Number(slider.value);
  const speed = DATA.wind.used_speed[slot];
  byId("elevation-when").textContent =
    [slotLabel(slot), speed === null ? "no measured wind" : `wind ${speed.toFixed(1)} m/s`, ...windDoubts(slot)].join(", ");
  draw("elevation-plot", (width) => elevation(slot, width));
}

slider.addEventListener("input", show);
show();
