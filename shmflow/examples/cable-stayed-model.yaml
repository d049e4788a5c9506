# A cable-stayed bridge with a twin-box deck. docs/frames.md explains every key. Units are SI.
#
# From Stonecutters Bridge (Zhu 2014, chapter 5): the spans, the towers' height, 112 pairs of
# stays, 18 m steel segments, the moduli and the buffers. ASSUMED: every section, mass, tension
# and level. It is a bridge of that kind and size, not a model of the real one.
format: 1
name: cable-stayed
damping: 0.005

materials:
  concrete: {modulus: 35.5e9, density: 2550, poisson: 0.2}
  tower_concrete: {modulus: 36e9, density: 2500, poisson: 0.2}
  wire: {modulus: 200e9, density: 7850}

sections:
  back_span: {material: concrete, area: 36, iy: 60, iz: 9000, torsion: 150}
  pier: {material: concrete, area: 30, iy: 90, iz: 500, torsion: 200}
  tower_base: {material: tower_concrete, area: 105, iy: 4000, iz: 5200, torsion: 8000}
  tower_shaft: {material: tower_concrete, area: 62, iy: 1250, iz: 1250, torsion: 2500}
  tower_head: {material: tower_concrete, area: 28, iy: 280, iz: 280, torsion: 560}

# Matrices as an FE program would export them. They are condensed once and placed 62 times.
segments:
  steel:
    nodes: segment-nodes.csv
    parts:  # each part is a group that a parameter can act on
      girders: {stiffness: girders-stiffness.mtx, mass: girders-mass.mtx, modulus: 200e9}
      cross_girders:
        {stiffness: cross_girders-stiffness.mtx, mass: cross_girders-mass.mtx, modulus: 200e9}
    boxes: [[-26, -7], [7, 26]]  # each has its own rigid ends, so the deck can warp
    anchors: [9/26, 9/-26]  # the nodes that take the stays
    stresses: segment-stresses.csv

# A member is cut into elements, with a node wherever something is attached.
members:
  deck:
    start: [0, 0, 80]
    runs:
      - {to: [240, 0, 80], section: back_span, elements: 12, group: back_spans}
      - {to: [1356, 0, 80], segment: steel}
      - {to: [1596, 0, 80], section: back_span, elements: 12, group: back_spans}
  west_tower:
    start: [289, 0, 0]
    runs:
      - {to: [289, 0, 80], section: tower_base, elements: 4, group: towers}
      - {to: [289, 0, 175], section: tower_shaft, elements: 5, group: towers}
      - {to: [289, 0, 293], section: tower_head, elements: 6, group: towers}
  east_tower:
    start: [1307, 0, 0]
    runs:
      - {to: [1307, 0, 80], section: tower_base, elements: 4, group: towers}
      - {to: [1307, 0, 175], section: tower_shaft, elements: 5, group: towers}
      - {to: [1307, 0, 293], section: tower_head, elements: 6, group: towers}
  pier_1:
    start: [0, 0, 15]
    runs: [{to: [0, 0, 80], section: pier, elements: 3, group: piers}]
  pier_2:
    start: [70, 0, 15]
    runs: [{to: [70, 0, 80], section: pier, elements: 3, group: piers}]
  pier_3:
    start: [140, 0, 15]
    runs: [{to: [140, 0, 80], section: pier, elements: 3, group: piers}]
  pier_4:
    start: [210, 0, 15]
    runs: [{to: [210, 0, 80], section: pier, elements: 3, group: piers}]
  pier_5:
    start: [1386, 0, 15]
    runs: [{to: [1386, 0, 80], section: pier, elements: 3, group: piers}]
  pier_6:
    start: [1456, 0, 15]
    runs: [{to: [1456, 0, 80], section: pier, elements: 3, group: piers}]
  pier_7:
    start: [1526, 0, 15]
    runs: [{to: [1526, 0, 80], section: pier, elements: 3, group: piers}]
  pier_8:
    start: [1596, 0, 15]
    runs: [{to: [1596, 0, 80], section: pier, elements: 3, group: piers}]

# Fans. A list is the first and last of an even series, or one value for each stay.
stays:
  west_main: &main
    count: 28
    mirror: true  # and 28 more at y = -26
    start: {member: deck, x: [303, 789], offset: [0, 26, 0]}
    end: {member: west_tower, z: [180, 290]}
    material: wire
    group: stays
    area: [0.005, 0.011]
    tension:  # each carries its share of the deck
      [2.80e6, 2.11e6, 2.22e6, 2.35e6, 2.50e6, 2.65e6, 2.81e6, 2.97e6, 3.13e6, 3.29e6,
      3.44e6, 3.59e6, 3.74e6, 3.88e6, 4.03e6, 4.16e6, 4.30e6, 4.43e6, 4.56e6,
      4.68e6, 4.81e6, 4.93e6, 5.05e6, 5.16e6, 5.28e6, 5.39e6, 5.51e6, 5.62e6]
  east_main:
    <<: *main
    start: {member: deck, x: [1293, 807], offset: [0, 26, 0]}
    end: {member: east_tower, z: [180, 290]}
  west_back: &back
    <<: *main
    start: {member: deck, x: [230, 5], offset: [0, 26, 0]}
    count: 26
    end: {member: west_tower, z: [188.148, 290]}
    area: [0.005, 0.014]
    tension:  # each balances a main stay's pull on the tower
      [1.94e6, 2.35e6, 2.69e6, 2.99e6, 3.25e6, 3.49e6, 3.71e6, 3.91e6, 4.10e6, 4.28e6,
      4.45e6, 4.62e6, 4.77e6, 4.92e6, 5.07e6, 5.21e6, 5.34e6, 5.48e6, 5.61e6,
      5.73e6, 5.86e6, 5.98e6, 6.10e6, 6.22e6, 6.33e6, 6.45e6]
  east_back:
    <<: *back
    start: {member: deck, x: [1366, 1591], offset: [0, 26, 0]}
    end: {member: east_tower, z: [188.148, 290]}
  west_near: &near
    <<: *main
    count: 2
    start: {member: deck, x: [267, 249], offset: [0, 26, 0]}
    end: {member: west_tower, z: [180, 184.074]}
    area: 0.005
    tension: [2.8e6, 2.4e6]
  east_near:
    <<: *near
    start: {member: deck, x: [1329, 1347], offset: [0, 26, 0]}
    end: {member: east_tower, z: [180, 184.074]}

supports:
  - {at: {member: west_tower, along: 0}, fix: all}
  - {at: {member: east_tower, along: 0}, fix: all}
  - {at: {member: pier_1, along: 0}, fix: all}
  - {at: {member: pier_2, along: 0}, fix: all}
  - {at: {member: pier_3, along: 0}, fix: all}
  - {at: {member: pier_4, along: 0}, fix: all}
  - {at: {member: pier_5, along: 0}, fix: all}
  - {at: {member: pier_6, along: 0}, fix: all}
  - {at: {member: pier_7, along: 0}, fix: all}
  - {at: {member: pier_8, along: 0}, fix: all}

links:
  # The piers are cast into the deck.
  - {at: {member: pier_1, z: 80}, to: {member: deck, x: 0}}
  - {at: {member: pier_2, z: 80}, to: {member: deck, x: 70}}
  - {at: {member: pier_3, z: 80}, to: {member: deck, x: 140}}
  - {at: {member: pier_4, z: 80}, to: {member: deck, x: 210}}
  - {at: {member: pier_5, z: 80}, to: {member: deck, x: 1386}}
  - {at: {member: pier_6, z: 80}, to: {member: deck, x: 1456}}
  - {at: {member: pier_7, z: 80}, to: {member: deck, x: 1526}}
  - {at: {member: pier_8, z: 80}, to: {member: deck, x: 1596}}
  # Lateral bearings. The deck does not rest on the towers.
  - {at: {member: west_tower, z: 80}, to: {member: deck, x: 294}, tie: uy}
  - {at: {member: east_tower, z: 80}, to: {member: deck, x: 1302}, tie: uy}

springs:
  west_buffer: &buffer
    at: {member: west_tower, z: 80}
    to: {member: deck, x: 294}
    freedom: ux
    stiffness: 7.115e7
    group: buffers
  east_buffer:
    <<: *buffer
    at: {member: east_tower, z: 80}
    to: {member: deck, x: 1302}

# In a segment, x picks the segment and `point` a row of its table of stresses.
stress_points:
  tower_left_bottom: {at: {member: deck, x: 303}, point: left_bottom}
  eighth_left_bottom: {at: {member: deck, x: 411}, point: left_bottom}
  quarter_left_bottom: {at: {member: deck, x: 537}, point: left_bottom}
  quarter_right_bottom: {at: {member: deck, x: 537}, point: right_bottom}
  quarter_left_top: {at: {member: deck, x: 537}, point: left_top}
  three_eighths_left_bottom: {at: {member: deck, x: 663}, point: left_bottom}
  mid_left_bottom: {at: {member: deck, x: 789}, point: left_bottom}
  mid_right_bottom: {at: {member: deck, x: 789}, point: right_bottom}
  mid_left_top: {at: {member: deck, x: 789}, point: left_top}
  far_quarter_left_bottom: {at: {member: deck, x: 1059}, point: left_bottom}
  mid_cross_girder: {at: {member: deck, x: 789}, point: cross_girder}
  back_span_bottom: {at: {member: deck, x: 225}, fibre: [0, -2]}
  tower_base: {at: {member: west_tower, z: 0}, fibre: [0, 9]}
  longest_stay: {stay: west_main.28}

# What updating may vary: factors on groups, and a spring's stiffness in N/m.
parameters:
  girder_stiffness: {stiffness: girders, value: 1}
  cross_girder_stiffness: {stiffness: cross_girders, value: 1}
  back_span_stiffness: {stiffness: back_spans, value: 1}
  tower_stiffness: {stiffness: towers, value: 1}
  stay_stiffness: {stiffness: stays, value: 1}
  deck_mass: {mass: [girders, cross_girders], value: 1}
  back_span_mass: {mass: back_spans, value: 1}
  tower_mass: {mass: towers, value: 1}
  buffer: {spring: buffers, value: 7.115e7}
