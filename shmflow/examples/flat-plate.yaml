# Step 1.1a of the IABSE Task Group 3.1 benchmark: a rigid flat plate on springs.
# Every aerodynamic and structural number is the benchmark's, as quoted in the tests of the wawi
# package. Its published flutter speed is 77.45 m/s:
#
#     shmflow flutter bridge.yaml
#     shmflow predict bridge.yaml --speed 45 --direction 90 --intensity 0 0 0.05 --scales 200 100 20

format: 1
name: flat-plate
bearing: 0
air_density: 1.22
band: [0.005, 0.95]
modes: modes.csv
shapes: shapes.csv

members:
  deck:
    width: 31
    coefficients: {drag: 0, lift_slope: 6.283185, moment_slope: 1.570796}
    flutter_derivatives: flat-plate
    admittance: {kind: davenport, acts_on: amplitude}

wind:
  coherence: {u: [0, 0, 0], v: [0, 0, 0], w: [0, 0, 0]}    # a section sees one gust

sensors:
  centre: {kind: gnss, x: 0.5, axis: z, unit: m}
  windward_edge: {kind: gnss, x: 0.5, y: -15.5, axis: z, unit: m}
