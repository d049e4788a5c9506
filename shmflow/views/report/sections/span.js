const { groups, slots, first } = DATA.span;
const series = new Map(DATA.verdicts.sensors.map((sensor, index) => [sensor.name, { ...sensor, ...DATA.response.sensors[index] }]));
const DASHES = ["solid", "dot", "dash", "dashdot"];

function alongTheSpan(group, slot) {
  const spots = group.lines.flatMap((line) => line.sensors).map(([name, x]) => ({ x, sensor: series.get(name) }));
  const curves = group.lines.map((line, index) => ({
    name: line.name, x: line.x, y: line.rms[slot] ?? [], mode: "lines",
    line: { color: INK, width: 1.5, dash: DASHES[index % DASHES.length] },
    hovertemplate: `%{x:.0f} m: %{y} ${group.unit}`,
  }));
  const ranges = {
    name: RANGE, mode: "lines", line: { color: SHADE, width: 14 }, hoverinfo: "skip",
    x: spots.flatMap(({ x }) => [x, x, null]),
    y: spots.flatMap(({ sensor }) => [sensor.low[slot], sensor.high[slot], null]),
  };
  const measured = VERDICTS.map((style, code) => {
    const own = spots.filter(({ sensor }) => sensor.codes[slot] === code && sensor.measured_rms[slot] !== null);
    return {
      name: style.name, mode: "markers", x: own.map(({ x }) => x), y: own.map(({ sensor }) => sensor.measured_rms[slot]),
      marker: { color: style.colour, symbol: style.symbol, size: 10, line: { color: INK, width: 0.7 } },
      hovertext: own.map(({ sensor }) => lines(sensor.name, ...rmsFigures(sensor, slot), ...verdictLines(sensor, slot))),
      hoverinfo: "text",
    };
  });
  return {
    traces: [ranges, ...curves, ...measured], height: 240,
    xaxis: axis(group.place), yaxis: axis(`RMS (${group.unit})`, { rangemode: "tozero" }),
  };
}

function label(slot) {
  const speed = DATA.wind.used_speed[slot];
  return stamp(EDGES[slot]) + (speed === null ? "" : ` · ${speed.toFixed(1)} m/s`);
}

let shown = first;
choose("span-slot", [], () => {});
choose("span-group", groups, (group) => choose("span-slot", slots, (slot) => {
  shown = slot;
  draw("span-plot", () => alongTheSpan(group, slot));
}, { first: slots.indexOf(shown), label }));
