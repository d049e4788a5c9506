const STATES = [
  VERDICTS[0],
  { name: "Complete and clean", colour: VERDICTS[1].colour },
  { name: "Partly missing", colour: ORANGE, symbol: "circle" },
  { name: "No data", colour: GREY, symbol: "x" },
  { name: "Flagged, but used", colour: PURPLE, symbol: "square" },
  { name: "Not usable", colour: RED, symbol: "diamond" },
];

function state(percent, flags, problem) {
  if (percent < 0) return 0;
  if (percent === 0) return 3;
  if (problem) return 5;
  if (flags && flags !== "gap") return 4;
  return flags || percent < 100 ? 2 : 1;
}

sensorGrid("quality", STATES, DATA.quality.sensors.map(({ name, percent, flags }) => {
  const words = (slot) => DATA.quality.phrases[flags[slot]][0];
  const problem = (slot) => DATA.quality.phrases[flags[slot]][1];
  return {
    name,
    codes: SLOTS.map((slot) => state(percent[slot], words(slot), problem(slot))),
    explain: (slot) => (percent[slot] < 0 ? [STATES[0].name] : [`${percent[slot]} % arrived`, words(slot) && `Flags: ${words(slot)}`, problem(slot)]),
  };
}));
