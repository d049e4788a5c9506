# A starter bridge file. The modes come from your model. What is marked REPLACE does not, and no
# prediction means anything until you have replaced it. Then run `shmflow check` on this file.
#
# Bridge axes: x along the deck, z up, y to the left of +x. Units are SI and angles are degrees.

format: 1
name: $name
bearing: 0                  # REPLACE: the compass azimuth of +x
band: [$low, $high]         # Hz. The model must hold every mode that the sensors see in this band.

modes: modes.csv
shapes: shapes.csv

members:                    # the members of shapes.csv that the wind loads; add cables and towers
  $deck:
    width: $width
    coefficients:           # REPLACE: these are usual for a streamlined box, on the width
      drag: 0.1
      lift: 0
      moment: 0
      lift_slope: 4         # per radian
      moment_slope: 1
    flutter_derivatives: quasi-steady
    admittance: unity

sensors:                    # REPLACE: x is the place along the deck, y and z offsets from its axis
  wind: {kind: sonic, x: $middle, z: 6, bearing: 0, unit: m/s, channels: [u, v, w]}
  acc_y: {kind: accelerometer, x: $aside, axis: y, unit: m/s2}
  acc_z_left: {kind: accelerometer, x: $aside, y: $edge, axis: z, unit: m/s2}
  acc_z_right: {kind: accelerometer, x: $aside, y: -$edge, axis: z, unit: m/s2}
  gnss_y: {kind: gnss, x: $middle, axis: y, unit: m}
  gnss_z: {kind: gnss, x: $middle, axis: z, unit: m}

# limits:
#   - {sensor: acc_z_left, statistic: peak, warning: 0.5, alarm: 1.0}
