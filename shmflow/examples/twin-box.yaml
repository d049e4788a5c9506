# A twin-box deck that is loaded through 64 pressure taps. It is not a model of the real bridge.
#
# PUBLISHED, for Stonecutters Bridge, in Q. Zhu (2014), "Frequency-domain buffeting analysis of a
# long-span twin-box-deck bridge with distributed buffeting loads", Hong Kong Polytechnic University:
#   every tap's cp and cp_slope (Table 7.2), the frequencies (Table 5.3), the damping, the span, the
#   deck's height, the width of one box and the shedding frequency.
# ASSUMED: THE GEOMETRY (the gap, the outline and each tap's place on it), the masses, the sine
#   shapes, the modal stresses, the quasi-steady flutter derivatives, and all admittances and
#   coherences, which follow the ranges that chapters 3 and 8 quote.
#
#     shmflow predict bridge.yaml --speed 5 --direction 90 --intensity 0.116 0.09 0.058 \
#         --scales 200 70 22 --stresses stresses.csv

format: 1
name: twin-box
bearing: 0
band: [0.03, 0.6]
modes: modes.csv
shapes: shapes.csv

members:
  deck:
    width: 53.3
    taps:
      table: deck-taps.csv            # a row for each tap: place, cp, admittances, span-wise coherence
      by_attack: deck-pressures.csv   # cp and cp_slope at -3, 0 and 3 degrees
      shedding: 3.95                  # fB/U of the signature turbulence
      plates:                         # chord-wise coherence; different plates are unrelated
        windward-top: &plate
          incident: {peak: 0.9, decay: 12}
          signature: {peak: 0.6, decay: 12}
        windward-bottom: *plate
        leeward-top: *plate
        leeward-bottom: *plate

sensors:
  wind: {kind: sonic, x: 509, z: 6, bearing: 0, unit: m/s, channels: [wind_u, wind_v, wind_w]}
  mid_z_left: {kind: accelerometer, x: 509, y: 25, axis: z, unit: m/s2}
  mid_z_right: {kind: accelerometer, x: 509, y: -25, axis: z, unit: m/s2}
  mid_y: {kind: accelerometer, x: 509, axis: y, unit: m/s2}
  fifth_z: {kind: accelerometer, x: 200, axis: z, unit: m/s2}
  third_z: {kind: accelerometer, x: 380, axis: z, unit: m/s2}
  third_y: {kind: accelerometer, x: 380, axis: y, unit: m/s2}
  gnss_y: {kind: gnss, x: 509, axis: y, unit: mm}
  gnss_z: {kind: gnss, x: 509, axis: z, unit: mm}

limits:
  - {sensor: mid_z_left, statistic: peak, warning: 1.2, alarm: 2.0}
