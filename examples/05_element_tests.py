"""
Element tests
=============

See what structure does to one specimen of SYS Cam-clay, in an oedometer and in undrained triaxial compression.
"""

# %%
# The specimens have the constants of the Kanda clay and the same stress. They differ in their structure, 1/R\*.
import matplotlib.pyplot as plt

import geoasia_py as gp

clay = gp.load_example("kanda_a").materials["clay"]
specimens = {
    f"1/R* = {structure}": gp.specimen(clay, gp.Condition(ocr=1.5, structure=structure), vertical_stress=100)
    for structure in (1, 10, 70)
}

# %%
# A structured clay is looser. Past its yield stress, it moves towards the remoulded clay's curve. With much
# structure, its effective stress even falls as it compresses.
figure, ax = plt.subplots(layout="constrained")
for name, state in specimens.items():
    test = gp.element_test(clay, state, "oedometer", stress=[2000])
    ax.semilogx(test.axial_stress, test.v, label=name)
ax.set(xlabel="Vertical effective stress (kPa)", ylabel="Specific volume v")
ax.legend()

# %%
# In undrained shear, a structured clay passes a peak, and softens.
tests = {
    name: gp.element_test(clay, state, "undrained_triaxial", strain=[0.2])
    for name, state in specimens.items()
}
figure, (left, right) = plt.subplots(1, 2, figsize=(8, 3.8), sharey=True, layout="constrained")
gp.plot.path(tests, "axial_strain", "q", ax=left, legend=False)
gp.plot.path(tests, "p", "q", material=clay, ax=right)
right.label_outer()
