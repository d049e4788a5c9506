const STATES = [
  VERDICTS[0],
  { name: "Complete and clean", colour: VERDICTS[1].colour },
  { name: "Partly missing", colour: ORANGE, symbol: "circle" },
  { name: "No data", colour: GREY, symbol: "x" },
  { name: "Flagged", colour: RED, symbol: "diamond" },
];

function state(percent, flags) {
  if (percent < 0) return 0;
  if (flags && flags !== "gap") return 4;
  if (percent === 0) return 3;
  return flags || percent < 100 ? 2 : 1;
}

sensorGrid("quality", STATES, DATA.quality.sensors.map(({ name, percent, flags }) => {
  const words = (slot) => DATA.quality.phrases[flags[slot]];
  return {
    name,
    codes: SLOTS.map((slot) => state(percent[slot], words(slot))),
    explain: (slot) => (percent[slot] < 0 ? [STATES[0].name] : [`${percent[slot]} % arrived`, words(slot) && `Flags: ${words(slot)}`]),
  };
}));
