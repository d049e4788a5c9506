# A bridge file for shmflow. This one describes an invented 1,200 m suspension bridge: replace its
# numbers with your own, then run `shmflow check` on it. Units are SI and angles are degrees.
#
# Bridge axes: x along the deck, z up, y to the left of +x. Positive rx lifts the +y edge.

format: 1
name: example               # results are stored under this name
bearing: 60                 # the compass azimuth of +x
air_density: 1.2            # kg/m3
band: [0.03, 0.6]           # Hz. Measurement and prediction are compared within this band,
                            # so the model must hold every mode that the sensors see in it.

modes: modes.csv            # mode, frequency (Hz), damping (a ratio), mass (for the shapes as given)
shapes: shapes.csv          # mode, member, x, y, z and any of ux, uy, uz, rx, ry, rz

members:                    # the members of shapes.csv that the wind loads
  deck:
    width: 31               # m
    coefficients:           # in wind axes, on the width (the moment on its square)
      drag: 0.08
      lift: 0.07            # upward
      moment: 0.03          # nose-up
      drag_slope: 0.2       # slopes are per radian
      lift_slope: 4.4
      moment_slope: 1.1
    flutter_derivatives: quasi-steady
    admittance: unity

wind:
  coherence:                # decay constants along the wind, across it and upward
    u: [3, 10, 10]
    v: [3, 6.5, 6.5]
    w: [3, 6.5, 3]

# x is the place along the deck; y and z are offsets from the deck's axis. A sensor reads the
# column of its own name unless `channel` or `channels` is given. Rates come from the data.
sensors:
  wind:
    kind: sonic
    x: 600
    z: 6
    bearing: 0              # where its first axis points; the second is 90 degrees to the left
    unit: m/s
    channels: [wind_north, wind_west, wind_up]
  near_z_left: {kind: accelerometer, x: 170, y: 13, axis: z, unit: m/s2}
  near_z_right: {kind: accelerometer, x: 170, y: -13, axis: z, unit: m/s2}
  third_z_left: {kind: accelerometer, x: 380, y: 13, axis: z, unit: m/s2}
  third_z_right: {kind: accelerometer, x: 380, y: -13, axis: z, unit: m/s2}
  third_y: {kind: accelerometer, x: 380, axis: y, unit: m/s2}
  mid_z_left: {kind: accelerometer, x: 600, y: 13, axis: z, unit: mg}
  mid_z_right: {kind: accelerometer, x: 600, y: -13, axis: z, unit: mg}
  mid_y: {kind: accelerometer, x: 600, axis: y, unit: mg}
  far_z: {kind: accelerometer, x: 950, axis: z, unit: m/s2}
  gnss_y: {kind: gnss, x: 600, axis: y, unit: mm}
  gnss_z: {kind: gnss, x: 600, axis: z, unit: mm}
  flange:
    kind: strain
    x: 380
    unit: microstrain
    zero: 0                 # its reading at rest
    per_mode: {L1: 18, L2: 80, V1: 50, V2: 15, V3: 20, V4: -160}    # for a unit modal coordinate

# A force or stress where there is no gauge, from the accelerometers. `shmflow train` makes others.
# virtual_sensors:
#   quarter_moment:
#     kind: modal
#     quantity: moment
#     x: 300
#     per_mode: {V1: 2.5e7, V2: 0.6e7, V3: 3e7, V4: -2e7}    # N m, for a unit modal coordinate

limits:                     # in SI, whatever the sensor's unit
  - {sensor: wind, statistic: gust, warning: 35, alarm: 50}
  - {sensor: mid_z_left, statistic: peak, warning: 1.2, alarm: 2.0}
  - {sensor: gnss_y, statistic: peak, warning: 2.5, alarm: 3.5}
#   - {sensor: quarter_moment, statistic: dynamic_peak, warning: 4e7}

analysis:
  model_uncertainty: 0.15   # how far the model's RMS may be off, as one standard deviation
  min_speed: 5              # m/s. In less wind, or beyond these angles, there is no verdict.
  max_yaw: 60
  max_inclination: 10
