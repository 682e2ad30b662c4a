"""A column of a user's model named "mine", and plugins for it."""

from pathlib import Path

from geoasia_py.soil import registry

COLUMN = """
format = 1
materials.soil = { model = "mine", K = 4000, G = 3000, unit_weight = 18, k = "1e-6 m/s" }
ground.layers = [{ name = "soil", material = "soil", thickness = 1 }]
mesh = { x = [0, 1], nx = [1], dz = 1 }
stages = [{ name = "load", duration = "100 day", loads = [{ name = "q", x = [0, 1], pressure = [10, 10] }] }]
monitors = [{ name = "top", x = 0 }]
"""
SETTLEMENT = 10 / (4000 + 4 / 3 * 3000)
ELASTIC = "self.K * trace(strain) * IDENTITY + 2 * self.G * deviator(strain)"


def elastic(factor="1.0", top="", members="", body=None):
    """A plugin's text. `factor` scales the stiffness, unless `body` replaces the whole of update."""
    return f"""import numpy as np
from geoasia_py.soil import *
{top}

class Mine(SoilModel):
    model: str = "mine"
    K: float = constant(doc="Bulk modulus, kPa.", gt=0)
    G: float = constant(doc="Shear modulus, kPa.", gt=0)
{members}
    def update(self, stress, state, strain, dt):
        {body or f"return stress + {factor} * ({ELASTIC}), OK"}
"""


def load(text, name="mine"):
    Path("model.py").write_text(text)
    registry.load_plugin(Path("model.py"))
    return registry.known_models()[name]
