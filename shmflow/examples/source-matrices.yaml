# Modes from mass and stiffness matrices. Those beside this are of an invented 120 m girder: name
# your own, then run
#
#     shmflow modes model.yaml --out .

kind: matrices
stiffness: stiffness.mtx    # Matrix Market, Harwell-Boeing or Abaqus. For a bridge with cables it
mass: mass.mtx              # must hold the geometric stiffness of the dead load.
units: {length: m, force: N}    # Mass is in force x s2 / length: tonnes, with mm and N.
axes: {along: x, up: z}     # the model's axes along the deck and upward, such as {along: -z, up: y}
damping: 0.005              # a ratio of critical, for every mode

# The columns node, x, y, z, member, with each member's nodes in order along it. Call the deck
# `deck`, and leave the member empty for other nodes. An optional column `fixed` holds the supports
# that the matrices lack, such as `ux uy uz` or `all`.
nodes: nodes.csv

# The matrices' rows go node by node, in the table's order, with these freedoms for each.
# If they do not, remove this and give each freedom's row, from 1, in columns ux to rz of the table.
# Abaqus files that label their rows by node and freedom need neither.
freedoms: [ux, uy, uz, rx, ry, rz]
