"""
A parametric study
==================

Run a column of structured clay for a grid of two inputs, and plot the settlement against them.
"""

# %%
# `A sweep <../how-to/sweeps.html>`_ runs every combination, on all cores. It stores its runs in a folder, and
# does not repeat one that is already there.
import matplotlib.pyplot as plt
import pandas as pd

from geoasia_py import load_example, study

STRUCTURE, PERMEABILITY = "ground.layers.Clay 2.structure", "materials.clay.k"

case = load_example("kanda_column").with_values({"mesh.dz": 1})
sweep = study.sweep(
    case,
    "structure_sweep",
    vary={STRUCTURE: [60, 70, 80, 90, 100], PERMEABILITY: ["1e-7 cm/s", "3e-7 cm/s", "1e-6 cm/s"]},
)
table = pd.DataFrame(sweep.table)
table[[STRUCTURE, PERMEABILITY, "centre.settlement_m", "centre.t90_day"]].head(6)

# %%
# The final settlement, and the time to 90% of it. The layer keeps its specific volume, so more structure
# also means a higher yield stress. Permeability changes only the time, so the three curves on the left coincide.
figure, (left, right) = plt.subplots(1, 2, figsize=(8, 3.8), layout="constrained")
for permeability, runs in table.groupby(PERMEABILITY, sort=False):
    left.plot(runs[STRUCTURE], runs["centre.settlement_m"], "o-", label=f"k = {permeability}")
    right.plot(runs[STRUCTURE], runs["centre.t90_day"] / 365.25, "o-")
left.set(xlabel="Structure of clay 2, 1/R*", ylabel="Final settlement (m)", ylim=(0, None))
right.set(xlabel="Structure of clay 2, 1/R*", ylabel="Time to 90% (years)", ylim=(0, None))
left.legend()
