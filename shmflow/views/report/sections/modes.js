const { modes, phrases, sentences } = DATA.modes;
const identifiedCount = (mode) => mode.frequency.filter((value) => value !== null).length;

function identified(mode, key, unit, x, name = "Identified") {
  const [values, low, high] = [mode[key], mode[`${key}_low`], mode[`${key}_high`]];
  const reach = (bounds) => values.map((value, slot) => (value === null || bounds[slot] === null ? null : Math.abs(bounds[slot] - value)));
  const interval = (slot) => (low[slot] === null ? "" : ` (${low[slot]} to ${high[slot]})`);
  return {
    name, x, y: values, mode: "markers", marker: { color: BLUE, size: DOT + 1 },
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
  const line = (name, source, colour, dash) => ({ ...inTime(name, mode[`${source}_${key}`], unit, colour, dash), marker: { size: 3 } });
  const bare = mode[`model_${key}`] ? [line("Model alone", "model", GREY, "dot")] : [];
  return {
    traces: [line("Expected", "expected", ORANGE), ...bare, identified(mode, key, unit, CENTRES), unidentified(mode, key)],
    xaxis: { ...timeAxis(), anchor: "y2" },
    yaxis: { ...yaxis, domain: [0.08, 1] },
    yaxis2: { visible: false, domain: [0, 0.06], range: [-1, 1], fixedrange: true },
  };
}

function points(name, x, values, colour, symbol) {
  return { ...inTime(name, values, "%", colour), x, mode: "markers", marker: { color: colour, symbol, size: DOT + 1 } };
}

const dampingAxis = () => axis("Damping (% of critical)", { rangemode: "tozero" });

function total(mode, x) {
  return [
    identified(mode, "damping", "%", x),
    points("Expected", x, mode.expected_damping, ORANGE, "diamond-open"),
    points("Aerodynamic part", x, mode.aerodynamic_damping, GREEN, "cross-thin-open"),
  ];
}

function remainder(mode, x) {
  const stated = { ...points("In the bridge file", x, mode.stated_damping, ORANGE, "line-ew-open"), hoverinfo: "skip" };
  return [identified(mode, "structural_damping", "%", x, "Remainder"), stated];
}

// An estimate rests on an hour, so it stands at that hour's wind, not at its last window's.
function against(id, mode, traces) {
  const empty = "This mode has no estimate in a wind that the model covers.";
  draw(`${id}-wind`, () => ({ traces: traces(mode, mode.speed), xaxis: axis("Mean wind speed of the hour (m/s)"), yaxis: dampingAxis(), empty }));
  draw(`${id}-amplitude`, () => ({ traces: traces(mode, mode.amplitude), xaxis: axis("Resonant RMS of the modal coordinate"), yaxis: dampingAxis(), empty }));
}

sensorGrid("modes", VERDICTS.slice(0, 5), modes.map((mode) => ({
  name: mode.name,
  codes: mode.codes,
  explain: (slot) => verdictLines(mode, slot, sentences),
})));

choose("modes-mode", modes, (mode) => {
  draw("modes-rms", () => rmsInTime({ ...mode, unit: "" }, "RMS of the modal coordinate", sentences));
  draw("modes-frequency", () => timeline(mode, "frequency", "Hz", axis("Frequency (Hz)")));
  draw("modes-damping", () => timeline(mode, "damping", "%", dampingAxis()));
  against("modes", mode, total);
  against("modes-structural", mode, remainder);
}, {
  first: largest(modes, (mode) => (mode.alerted ? Infinity : identifiedCount(mode))),
  label: (mode) => `${mode.name} (${mode.alerted ? "alert; " : ""}identified in ${identifiedCount(mode)} windows)`,
});
