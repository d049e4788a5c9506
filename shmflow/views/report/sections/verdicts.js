sensorGrid("verdicts", VERDICTS, DATA.verdicts.sensors.map((sensor) => ({
  name: sensor.name,
  codes: sensor.codes,
  explain: (slot) => verdictLines(sensor, slot),
})));
