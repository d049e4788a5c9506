const sensors = DATA.verdicts.sensors.map((sensor, index) => ({ ...sensor, ...DATA.response.sensors[index] }));
const RANGE = "99 % range";

function measured(sensor, x) {
  return VERDICTS.map((style, code) => {
    const slots = SLOTS.filter((slot) => sensor.codes[slot] === code && sensor.measured_rms[slot] !== null);
    return {
      name: style.name, mode: "markers",
      x: slots.map((slot) => x[slot]),
      y: slots.map((slot) => sensor.measured_rms[slot]),
      marker: { color: style.colour, symbol: style.symbol, size: code === 1 ? DOT + 2 : 9, line: { color: INK, width: 0.7 } },
      hovertext: slots.map((slot) => lines(slotLabel(slot), ...figures(sensor, slot), ...verdictLines(sensor, slot))),
      hoverinfo: "text",
    };
  });
}

function figures(sensor, slot) {
  const found = [`Measured ${sensor.measured_rms[slot]} ${sensor.unit}`];
  if (sensor.low[slot] === null) return found;
  return [...found, `Predicted ${sensor.predicted_rms[slot]} (${sensor.low[slot]} to ${sensor.high[slot]})`];
}

// One closed outline for each unbroken run of windows, so that the shading never spans a gap.
function band(sensor) {
  const [x, y] = [[], []];
  for (const run of runs((slot) => sensor.low[slot] !== null && sensor.high[slot] !== null)) {
    const times = run.flatMap((slot) => [EDGES[slot], EDGES[slot + 1]]);
    const side = (values) => run.flatMap((slot) => [values[slot], values[slot]]);
    x.push(times, times.slice().reverse(), null);
    y.push(side(sensor.high), side(sensor.low).reverse(), null);
  }
  return { name: RANGE, x: x.flat(), y: y.flat(), mode: "none", fill: "toself", fillcolor: SHADE, hoverinfo: "skip" };
}

function ranges(sensor, speed) {
  const slots = SLOTS.filter((slot) => sensor.low[slot] !== null && speed[slot] !== null);
  return {
    name: RANGE, mode: "lines", line: { color: SHADE, width: 6 }, hoverinfo: "skip",
    x: slots.flatMap((slot) => [speed[slot], speed[slot], null]),
    y: slots.flatMap((slot) => [sensor.low[slot], sensor.high[slot], null]),
  };
}

choose("response-sensor", sensors, (sensor) => {
  const title = `RMS ${sensor.quantity} (${sensor.unit})`;
  const speed = DATA.wind.used_speed;
  const predicted = { ...inTime("Predicted", sensor.predicted_rms, sensor.unit, INK), mode: "lines", line: { color: INK, width: 1 } };
  draw("response-time", () => ({
    traces: [band(sensor), predicted, ...measured(sensor, CENTRES)],
    xaxis: timeAxis(), yaxis: axis(title, { rangemode: "tozero" }), height: 260,
  }));
  draw("response-wind", () => ({
    traces: [ranges(sensor, speed), ...measured(sensor, speed)],
    xaxis: axis("Mean wind speed (m/s)"),
    yaxis: logarithmicAxis(title, [sensor.low, sensor.high, sensor.measured_rms].flat()),
    height: 260, empty: "No window has a measured wind.",
  }));
}, { first: MOST_DISAGREEING, label: (sensor) => sensor.name + (sensor.disagreed ? ` (${sensor.disagreed} out of range)` : "") });
