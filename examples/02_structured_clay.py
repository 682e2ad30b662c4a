"""
Delayed settlement at Kanda
===========================

A structured clay loses its structure under an embankment, so its pore pressure rises again while the load is constant.
"""

# %%
# The shipped case is ground A of `the Kanda embankment <../validation/kanda.html>`_.
import matplotlib.pyplot as plt

import geoasia_py as gp

case = gp.load_example("kanda_a").with_values({"output.times": ["10 year", "25 year"]})
results = gp.run(case)

figure, (upper, lower) = plt.subplots(2, sharex=True, layout="constrained")
gp.plot.history(results, "settlement", "centre", ax=upper)
gp.plot.history(results, "excess", "clay2", ax=lower)
upper.label_outer()

# %%
# The structure, 1/R\*, is lost first near the clay's drained faces.

# sphinx_gallery_thumbnail_number = 2
figure, axes = plt.subplots(2, figsize=(7, 6), layout="constrained")
for ax, time in zip(axes, ["10 year", "25 year"], strict=True):
    gp.plot.contour(results, "structure", time, levels=[1, 2, 5, 10, 20, 40, 60, 80], xlim=(0, 70), ax=ax)

# %%
# The path of one element in the clay. Most of its compression comes with little increase of effective stress.
figure, (left, right) = plt.subplots(1, 2, figsize=(8, 3.8), layout="constrained")
gp.plot.path(results, "p", "q", ax=left)
gp.plot.path(results, "p", "v", ax=right)
