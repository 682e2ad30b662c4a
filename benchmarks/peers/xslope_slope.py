"""xslope's strength reduction of `benchmarks/safety/cases/slope.toml`. Run it with a Python that has xslope[fem].

Its six-node triangles have about as many nodes as our default mesh, and it is told that F lies between 1.2 and 1.6.
"""

from time import process_time

from xslope.fem import build_fem_data, solve_ssrm
from xslope.fileio import default_template_path, load_slope_data, save_slope_data_to_xlsx
from xslope.mesh import build_mesh_from_polygons, get_material_polygons

SOIL = {
    "name": "soil",
    "gamma": 20.0,
    "option": "mc",
    "c": 10.0,
    "phi": 20.0,
    "u": "none",
    "E": 1e5,
    "nu": 0.3,
}
SLOPE = {
    "unit_system": "si",
    "gamma_water": 9.81,
    "tcrack_depth": 0.0,
    "tcrack_water": 0.0,
    "k_seismic": 0.0,
    "materials": [SOIL],
    "profile_lines": [{"mat_id": 0, "coords": [(0, 10), (12, 10), (32, 0), (52, 0)]}],
    "max_depth": -5.0,
    "circles": [{"Xo": 28.0, "Yo": 22.0, "Depth": 0.0, "R": 22.0}],  # its reader asks for one
}

if __name__ == "__main__":
    imports = process_time()
    save_slope_data_to_xlsx(SLOPE, "slope.xlsx", template=default_template_path())
    slope = load_slope_data("slope.xlsx")
    mesh = build_mesh_from_polygons(get_material_polygons(slope), target_size=2.0, element_type="tri6")
    found = solve_ssrm(
        build_fem_data(slope, mesh), F_min=1.2, F_max=1.6, tolerance=0.01, capture_failure_state=False
    )
    print(f"\nF = {found['FS']:.3f} on {len(mesh['nodes'])} nodes\n{process_time() - imports}")
