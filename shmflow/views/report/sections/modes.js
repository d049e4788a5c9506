const { modes, phrases } = DATA.modes;
const identifiedCount = (mode) => mode.frequency.filter((value) => value !== null).length;

function identified(mode, key, unit, x) {
  const [values, low, high] = [mode[key], mode[`${key}_low`], mode[`${key}_high`]];
  const reach = (bounds) => values.map((value, slot) => (value === null || bounds[slot] === null ? null : Math.abs(bounds[slot] - value)));
  const interval = (slot) => (low[slot] === null ? "" : ` (${low[slot]} to ${high[slot]})`);
  return {
    name: "Identified", x, y: values, mode: "markers", marker: { color: BLUE, size: DOT + 1 },
    error_y: { array: reach(high), arrayminus: reach(low), width: 0, thickness: 1.2, color: "#7fb2d6" },
    hovertext: SLOTS.map((slot) => lines(slotLabel(slot), `${values[slot]} ${unit}${interval(slot)}`)),
    hoverinfo: "text",
  };
}

// On a hidden axis of their own, so that they cannot be read as values.
function unidentified(mode, key) {
  const slots = SLOTS.filter((slot) => mode[key][slot] === null && mode.reasons[slot]);
  return {
    name: "Not identified", yaxis: "y2", mode: "markers", marker: { color: GREY, symbol: "x-thin-open", size: 6 },
    x: slots.map((slot) => CENTRES[slot]), y: slots.map(() => 0),
    hovertext: slots.map((slot) => lines(slotLabel(slot), `Not identified: ${phrases[mode.reasons[slot]]}`)),
    hoverinfo: "text",
  };
}

function timeline(mode, key, unit, yaxis) {
  const predicted = { ...inTime("Predicted", mode[`predicted_${key}`], unit, ORANGE), marker: { size: 3 } };
  return {
    traces: [predicted, identified(mode, key, unit, CENTRES), unidentified(mode, key)],
    xaxis: { ...timeAxis(), anchor: "y2" },
    yaxis: { ...yaxis, domain: [0.08, 1] },
    yaxis2: { visible: false, domain: [0, 0.06], range: [-1, 1], fixedrange: true },
  };
}

// An estimate rests on an hour, so it belongs at that hour's wind, not at its last window's.
function speedOfHour(slot) {
  const hour = SLOTS.slice(Math.max(0, slot - 5), slot + 1).filter((other) => DATA.edges[slot] - DATA.edges[other] < 3600000);
  const speeds = hour.map((other) => DATA.wind.used_speed[other]).filter((speed) => speed !== null);
  return speeds.length ? sum(speeds) / speeds.length : null;
}

function againstWind(mode, yaxis) {
  const speed = DATA.wind.used_speed;
  const predicted = {
    ...inTime("Predicted", mode.predicted_damping, "%", ORANGE),
    x: speed, mode: "markers", marker: { color: ORANGE, symbol: "diamond-open", size: DOT + 1 },
  };
  return { traces: [identified(mode, "damping", "%", SLOTS.map(speedOfHour)), predicted], xaxis: axis("Mean wind speed (m/s)"), yaxis };
}

choose("modes-mode", modes, (mode) => {
  const damping = () => axis("Damping (% of critical)", { rangemode: "tozero" });
  draw("modes-frequency", () => timeline(mode, "frequency", "Hz", axis("Frequency (Hz)")));
  draw("modes-damping", () => timeline(mode, "damping", "%", damping()));
  draw("modes-wind", () => againstWind(mode, damping()));
}, {
  first: largest(modes, (mode) => (mode.alerted ? Infinity : identifiedCount(mode))),
  label: (mode) => `${mode.name} (${mode.alerted ? "alert; " : ""}identified in ${identifiedCount(mode)} windows)`,
});
