"""
Your own road
=============

Describe a road on soft clay, run it, and get contours, profiles, a data frame and a PDF.
"""

# %%
# The case
# --------
# The dictionary has the keys of a `case file <../reference/case-format.html>`_. The mesh, the boundaries and the
# monitors are left out, so they are chosen for you.
import geoasia_py as gp

clay = {"model": "modified_cam_clay", "Cc": 0.7, "Cs": 0.07, "phi": 28, "cv": "3 m2/year", "unit_weight": 16}
fill = {"model": "mohr_coulomb", "E": 20000, "c": 5, "phi": 35, "unit_weight": 19, "free_draining": True}
layer = {"name": "Clay", "material": "clay", "thickness": 10, "e0": 1.7, "yield_stress": [55, 95]}
case = gp.Case.from_dict(
    {
        "format": 1,
        "title": "A 3.5 m road on 10 m of clay",
        "materials": {"clay": clay, "fill": fill},
        "ground": {"layers": [layer]},
        "fills": {"road": {"material": "fill", "height": 3.5, "crest_width": 10, "slope": 2}},
        "stages": [
            {"name": "build", "duration": "1 year", "fill": {"name": "road"}},
            {"name": "wait", "duration": "50 year"},
        ],
        "output": {"times": ["3 year", "10 year"]},
    }
)
gp.plot.section(case)

# %%
# The run
# -------
results = gp.run(case)
results

# %%
# Excess pore pressure
# --------------------
# First over the section at the end of construction, and then beneath the centre at three times.

# sphinx_gallery_thumbnail_number = 2
gp.plot.contour(results, "excess", "build", xlim=(0, 30))

# %%
gp.plot.profile(results, "excess", ["build", "3 year", "10 year"], x=0)

# %%
# The numbers
# -----------
# A profile is also a pandas data frame.
table = results.snapshot_at("10 year").profile(x=0).to_frame()
table[["depth_m", "settlement_m", "excess_kPa", "p_kPa", "q_kPa"]].round(2).head()

# %%
# A figure for a paper
# --------------------
ax = gp.plot.history(results, "settlement", log=True)
print(gp.plot.save(ax, "settlement.pdf", size="12x8 cm"))
