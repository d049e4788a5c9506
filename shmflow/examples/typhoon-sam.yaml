# A bridge of Tsing Ma's size, with towers and cables, for the wind of Typhoon Sam (22 August 1999):
#
#     shmflow predict bridge.yaml --speed 17.1 --direction 12.15 --inclination 2.25 \
#         --intensity 0.186 0.204 0.145 --scales 228 116 84 --friction-velocity 1.69
#
# It is not a model of Tsing Ma Bridge, and its response is not that bridge's.
#
# Published by Xu, Zhu and Xiang (2003): that wind and its profile; the bearing and the band; the
# deck's width and height; the towers' height; the angles of the tunnel tests; the damping of L1 and
# T1 (measured in wind, so counted here with the aerodynamic part again); unit admittance for the
# deck and Vickery's for the cables. Also public: the span and the cables' diameter.
#
# Assumed: all other damping; every frequency, mass and shape; the sag, legs and beams; every
# coefficient and derivative; the coherence; the sensors. The side spans are left out.

format: 1
name: typhoon-sam
bearing: 73
band: [0.025, 0.75]
modes: modes.csv
shapes: shapes.csv

members:
  deck:
    width: 41
    coefficients: {table: deck-coefficients.csv}    # six, by yaw and inclination
    flutter_derivatives: {table: deck-derivatives.csv, normalisation: scanlan}
  cable_north: &cable
    width: 1.1
    coefficients: {drag: 1.0}                       # a cylinder, by the cosine rule
    admittance: vickery
  cable_south: *cable
  leg_west_north: &leg
    width: 12
    width_axis: [1, 0, 0]                           # its long side lies along the bridge
    coefficients: {table: leg-coefficients.csv}
    admittance: vickery
  leg_west_south: *leg
  leg_east_north: *leg
  leg_east_south: *leg
  beam_west_1: &beam
    width: 8
    coefficients: {drag: 1.8}
    admittance: vickery
  beam_west_2: *beam
  beam_west_3: *beam
  beam_east_1: *beam
  beam_east_2: *beam
  beam_east_3: *beam

wind:
  profile_exponent: 0.33

sensors:
  wind_north: {kind: sonic, x: 688.5, y: 22, bearing: 0, unit: m/s, channels: [n_a, n_b, n_c]}
  wind_south: {kind: sonic, x: 688.5, y: -22, bearing: 0, unit: m/s, channels: [s_a, s_b, s_c]}
  sixth_z_north: {kind: accelerometer, x: 200, y: 13, axis: z, unit: m/s2}
  sixth_z_south: {kind: accelerometer, x: 200, y: -13, axis: z, unit: m/s2}
  third_z_north: {kind: accelerometer, x: 440, y: 13, axis: z, unit: m/s2}
  third_z_south: {kind: accelerometer, x: 440, y: -13, axis: z, unit: m/s2}
  third_y: {kind: accelerometer, x: 440, axis: y, unit: m/s2}
  mid_z_north: {kind: accelerometer, x: 688.5, y: 13, axis: z, unit: m/s2}
  mid_z_south: {kind: accelerometer, x: 688.5, y: -13, axis: z, unit: m/s2}
  mid_y: {kind: accelerometer, x: 688.5, axis: y, unit: m/s2}
  cable_y: {kind: accelerometer, member: cable_south, x: 344, axis: y, unit: m/s2}
  cable_z: {kind: accelerometer, member: cable_south, x: 344, axis: z, unit: m/s2}
  tower_y: {kind: accelerometer, member: leg_west_south, along: 206, axis: y, unit: m/s2}
  gnss_y: {kind: gnss, x: 688.5, axis: y, unit: mm}
  gnss_z: {kind: gnss, x: 688.5, axis: z, unit: mm}

limits:
  - {sensor: gnss_y, statistic: peak, warning: 2.0, alarm: 3.0}
