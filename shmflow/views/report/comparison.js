// Measured RMS over its expected range, for a sensor or a mode.
const RANGE = "99 % range";

function measuredRms(series, x, phrases) {
  return VERDICTS.map((style, code) => {
    const slots = SLOTS.filter((slot) => series.codes[slot] === code && series.measured_rms[slot] !== null);
    return {
      name: style.name, mode: "markers",
      x: slots.map((slot) => x[slot]),
      y: slots.map((slot) => series.measured_rms[slot]),
      marker: { color: style.colour, symbol: style.symbol, size: code === 1 ? DOT + 2 : 9, line: { color: INK, width: 0.7 } },
      hovertext: slots.map((slot) => lines(slotLabel(slot), ...rmsFigures(series, slot), ...verdictLines(series, slot, phrases))),
      hoverinfo: "text",
    };
  });
}

function rmsFigures(series, slot) {
  const found = [`Measured ${series.measured_rms[slot]} ${series.unit}`];
  if (series.low[slot] === null) return found;
  const bare = series.predicted_rms ? [`Model alone ${series.predicted_rms[slot]}`] : [];
  return [...found, `Expected ${series.expected_rms[slot]} (${series.low[slot]} to ${series.high[slot]})`, ...bare];
}

// One closed outline for each unbroken run of windows, so that the shading never spans a gap.
function rangeBand(series) {
  const [x, y] = [[], []];
  for (const run of runs((slot) => series.low[slot] !== null && series.high[slot] !== null)) {
    const times = run.flatMap((slot) => [EDGES[slot], EDGES[slot + 1]]);
    const side = (values) => run.flatMap((slot) => [values[slot], values[slot]]);
    x.push(times, times.slice().reverse(), null);
    y.push(side(series.high), side(series.low).reverse(), null);
  }
  return { name: RANGE, x: x.flat(), y: y.flat(), mode: "none", fill: "toself", fillcolor: SHADE, hoverinfo: "skip" };
}

function rmsInTime(series, title, phrases) {
  const line = (name, values, style) => ({ ...inTime(name, values, series.unit, INK), mode: "lines", line: style });
  const bare = series.predicted_rms ? [line("Model alone", series.predicted_rms, { color: GREY, width: 1.5, dash: "dot" })] : [];
  return {
    traces: [rangeBand(series), line("Expected", series.expected_rms, { color: INK, width: 1 }), ...bare, ...measuredRms(series, CENTRES, phrases)],
    xaxis: timeAxis(), yaxis: axis(title, { rangemode: "tozero" }),
  };
}
