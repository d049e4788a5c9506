# Normal modes from a Universal File (.unv, .uff). The one beside this is of an invented 120 m
# girder: name your own, then run
#
#     shmflow modes model.yaml --out .

kind: universal
file: girder.unv            # nodes in dataset 15 or 2411, and modes in 55 or 2414
axes: {along: x, up: z}     # the file's axes along the deck and upward, such as {along: -z, up: y}

# The columns node, member: each member's nodes in order along it. Call the deck `deck`.
# Without this table, each trace line (dataset 82) is a member.
nodes: nodes.csv

# If the file has no dataset 164, or a wrong one. Mass is then in force x s2 / length.
# units: {length: mm, force: N}

# If the file's modal masses are 0, and you know that its shapes are scaled to unit mass.
# mass_normalised: true

# A ratio of critical for every mode, in place of the file's.
# damping: 0.005

# If the file has each mode's stresses at nodes. Components are in the file's own axes.
# stresses:
#   middle_bottom: {node: 1042, component: xx}
