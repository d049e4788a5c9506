# An invented 450 m cable-stayed span, as unlike the `suspension` example as is usual: stiff, with
# two pairs of close modes, fewer sensors than modes, unsteady forces and an anemometer on each edge.

format: 1
name: cable-stayed
bearing: 155
band: [0.1, 0.8]
modes: modes.csv
shapes: shapes.csv

members:
  deck:
    width: 22
    coefficients:
      {drag: 0.14, lift: -0.12, moment: 0.02, drag_slope: 0.1, lift_slope: 5.2, moment_slope: 1.3}
    flutter_derivatives: flat-plate
    admittance: sears

sensors:
  wind_left: {kind: sonic, x: 215, y: 12, z: 5, bearing: 20, unit: m/s, channels: [l1, l2, l3]}
  wind_right: {kind: sonic, x: 235, y: -12, z: 5, bearing: 200, unit: m/s, channels: [r1, r2, r3]}
  third_z_left: {kind: accelerometer, x: 160, y: 10, axis: z, unit: m/s2}
  third_z_right: {kind: accelerometer, x: 160, y: -10, axis: z, unit: m/s2}
  far_z: {kind: accelerometer, x: 370, y: 10, axis: z, unit: m/s2}
  mid_y: {kind: accelerometer, x: 225, axis: y, unit: m/s2}
