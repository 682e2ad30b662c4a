"""How states and outcomes are laid out in the arrays that kernels share. Compression is positive."""

# A stored state is a row: stress as (xx, yy, zz, xy), v, the model's variables, and zeros up to the longest row.
STRESS, V, VARIABLES = slice(0, 4), 4, 5

# A model works on a Gauss-point block, whose columns are an element's four Gauss points. It reads STRAIN and the state from
# OLD on, and writes the new state just after that, with its stiffness there:
#     BULK I⊗I + 2 SHEAR dev − RELAXATION ⊗ RELAXATION.
# CURVATURE says how far the increment is from linear. Once it is large, that stiffness is not the derivative.
STRAIN, RELAXATION, BULK, SHEAR, CURVATURE, OLD = 0, 4, 8, 9, 10, 11

# A law is a row of whole numbers that tells a kernel of a model: where its code is, the length of its state,
# whether it is plain code, and where each tensor of its state starts, up to a −1.
ADDRESS, SIZE, PLAIN, TENSORS = range(4)

# Bits of a stress update's outcome. The first line is reported, and the second rejects the update.
# Stored runs may hold bit 32, which means nothing.
OK, LOW_PRESSURE, SNAP_BACK = 0, 1, 2
TOO_LARGE, NO_VOIDS, INVERTED, FAULT = 4, 8, 16, 64
REJECTED = TOO_LARGE | NO_VOIDS | INVERTED | FAULT
