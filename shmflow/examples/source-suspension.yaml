# A single suspended span, for a first model. This one is invented: replace its numbers, then run
#
#     shmflow modes model.yaml --out .
#
# Units are SI. Masses are for a metre of span.

kind: suspension
span: 1000                  # between the towers
sag: 100
height: 55                  # of the deck, above the water
damping: 0.005              # a ratio of critical, for every mode

deck:
  mass: 11000               # kg/m, with surfacing and hangers
  inertia: 4.5e5            # kg m2/m about its own axis, without the cables
  vertical_stiffness: 2.5e11      # EI, N m2
  lateral_stiffness: 6e12         # EI
  torsional_stiffness: 2.6e11     # GJ
  width: 22                 # optional: for the starter bridge file
  youngs_modulus: 210e9     # optional: for stresses

cables:
  mass: 1600                # kg/m, of each of the two
  spacing: 19
  shortest_hanger: 3
  area: 0.19                # optional: m2 of steel in each, for the cables' stresses
  axial_stiffness: 3.8e10   # EA of each, N
  backstay_length: 600      # from towers to anchorages, both ends added: sum of span / cos^3(slope)
  # Towers and backstays give way too. If you know the frequency of the first symmetric vertical
  # mode, give it in place of the last two keys:
  # first_symmetric_frequency: 0.16

stresses:                   # optional: bending stress in the deck, y and z from its neutral axes
  quarter_bottom: {x: 250, z: -1.8}
  middle_edge: {x: 500, y: 11}
