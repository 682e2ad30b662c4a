"""The stored fields as one VTKHDF time series, for ParaView."""

import json
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from geoasia_py.case.contents import regions_of
from geoasia_py.case.model import Case
from geoasia_py.case.structures import installed
from geoasia_py.errors import InputError
from geoasia_py.files import replacing
from geoasia_py.results.quantities import OF_STRUCTURES
from geoasia_py.results.results import Results
from geoasia_py.results.snapshot import Snapshot
from geoasia_py.soil.layout import STRESS
from geoasia_py.version import __version__

_SUFFIX = ".vtkhdf"
_LINE, _TRIANGLE, _QUADRILATERAL = 3, 5, 9  # VTK's cell types
_CELL_FIELDS = {
    "excess_kPa": "excess",
    "pore_pressure_kPa": "pore_pressure",
    "p_kPa": "p",
    "q_kPa": "q",
    "v": "v",
    "structure": "structure",
    "ocr": "ocr",
    "shear_strain": "shear_strain",
    "element": "numbers",
    "region": "regions",
}


def export(results: Results, out: str | PathLike[str] | None = None, *, overwrite: bool = False) -> Path:
    """Write every snapshot to a `.vtkhdf` file, by default `results.vtkhdf` in the results' folder."""
    import h5py

    if out is None and results.folder is None:
        raise InputError(f"These results are in memory. Give a {_SUFFIX} file to write.")
    path = Path(results.folder or "", f"results{_SUFFIX}") if out is None else Path(out)
    if path.suffix != _SUFFIX or path.is_dir():
        raise InputError(f"{path}: give a file whose name ends in {_SUFFIX}, by which ParaView knows it.")
    if path.exists() and not overwrite:
        raise InputError(f"{path} exists. Choose another name with -o, or add --overwrite.")
    if not results.snapshots:
        raise InputError("These results hold no fields. Run the case again, storing them.")
    path.parent.mkdir(parents=True, exist_ok=True)
    # Through a Python file, a full disk is an ordinary OSError.
    with replacing(path) as scratch, scratch.open("w+b") as stream, h5py.File(stream, "w") as file:
        file.attrs.update(version=__version__, regions=json.dumps(region_names(results.case)))
        root = file.create_group("VTKHDF")
        root.attrs.update(Version=(2, 0), Type=np.bytes_("UnstructuredGrid"))
        starts: dict[str, list[int]] = {}
        times = []
        for snapshot in results.snapshots:
            times.append(snapshot.time_day)
            for name, values in _with_structures(_grid(snapshot), snapshot, results.case).items():
                starts.setdefault(name, []).append(_append(root, name, values))
        _index_steps(root.create_group("Steps"), times, starts)
    return path


def _grid(snapshot: Snapshot) -> dict[str, Any]:
    """The datasets of one step: the deformed mesh, without the nodes of elements that have gone."""
    distinct = snapshot.cells != np.roll(snapshot.cells, 1, axis=1)
    corners = distinct.sum(axis=1)
    used, connectivity = np.unique(snapshot.cells[distinct], return_inverse=True)
    in_space = ((0, 0), (0, 1))
    stress = snapshot._states[..., STRESS].mean(axis=1)
    return {
        "NumberOfPoints": [used.size],
        "NumberOfCells": [corners.size],
        "NumberOfConnectivityIds": [connectivity.size],
        "Points": np.pad((snapshot.points + snapshot.displacement)[used], in_space),
        "Connectivity": connectivity,
        "Offsets": np.append(0, corners.cumsum()),
        "Types": np.where(corners == 3, _TRIANGLE, _QUADRILATERAL).astype(np.uint8),
        "PointData/displacement_m": np.pad(snapshot.displacement[used], in_space),
        "PointData/settlement_m": 0.0 - snapshot.displacement[used, 1],
        "CellData/effective_stress_kPa": np.pad(stress, ((0, 0), (0, 2))),  # xx yy zz xy yz xz
        **{f"CellData/{name}": getattr(snapshot, field) for name, field in _CELL_FIELDS.items()},
        **{f"CellData/{name}": values for name, values in snapshot.fields.items()},
    }


def region_names(case: Case) -> list[str]:
    """What the numbers of the array `region` stand for: the soil's regions, and then the structures."""
    return [*regions_of(case), *installed(case.structures, case.stages)]


def _with_structures(grid: dict[str, Any], snapshot: Snapshot, case: Case) -> dict[str, Any]:
    """Add a line for each segment, on two points of its own. Its cell has NaN for the soil's fields, and the soil for its."""
    if not (names := list(installed(case.structures, case.stages))):
        return grid
    structures, (points, cells) = snapshot.structures, (grid["NumberOfPoints"][0], grid["NumberOfCells"][0])
    nodes = np.concatenate([np.empty(0, dtype=np.int64), *(rows["node"] for rows in structures.values())])
    regions = [
        len(regions_of(case)) + names.index(name)
        for name, rows in structures.items()
        for _ in rows["node"][::2]
    ]
    count, in_space = len(regions), ((0, 0), (0, 1))
    added: dict[str, Any] = {
        "Points": np.pad((snapshot.points + snapshot.displacement)[nodes], in_space),
        "Connectivity": points + np.arange(nodes.size),
        "Offsets": grid["Offsets"][-1] + 2 * np.arange(1, count + 1),
        "Types": np.full(count, _LINE),
        "PointData/displacement_m": np.pad(snapshot.displacement[nodes], in_space),
        "PointData/settlement_m": 0.0 - snapshot.displacement[nodes, 1],
        "CellData/element": np.full(count, -1),
        "CellData/region": regions,
    }
    found: dict[str, Any] = {
        "NumberOfPoints": [points + nodes.size],
        "NumberOfCells": [cells + count],
        "NumberOfConnectivityIds": [grid["Connectivity"].size + nodes.size],
    }
    for name, values in grid.items():
        if name not in found:
            more = added.get(name, np.full((count, *values.shape[1:]), np.nan))
            found[name] = np.concatenate([values, np.asarray(more, dtype=values.dtype)])
    for column in (field.column for field in OF_STRUCTURES):
        own = [rows.get(column, np.full(rows["node"].size, np.nan)) for rows in structures.values()]
        found[f"PointData/{column}"] = np.concatenate([np.full(points, np.nan), *own])
    return found


def _append(root: Any, name: str, values: Any) -> int:
    """Lengthen a dataset, and return where the new values start."""
    values = np.asarray(values)
    if name not in root:
        width = values.shape[1:]
        root.create_dataset(name, (0, *width), values.dtype, maxshape=(None, *width), chunks=(2048, *width))
    dataset = root[name]
    start = len(dataset)
    dataset.resize(start + len(values), axis=0)
    dataset[start:] = values
    return start


def _index_steps(steps: Any, times: list[float], starts: dict[str, list[int]]) -> None:
    """Tell the reader where each step, which is one part, begins in each dataset."""
    steps.attrs["NSteps"] = len(times)
    steps["Values"] = times
    steps["NumberOfParts"] = np.ones(len(times), dtype=np.int64)
    steps["PartOffsets"] = starts["NumberOfPoints"]
    steps["PointOffsets"] = starts["Points"]
    steps["CellOffsets"] = np.array(starts["Types"])[:, None]
    steps["ConnectivityIdOffsets"] = np.array(starts["Connectivity"])[:, None]
    for name in (name for name in starts if "/" in name):
        steps[name.replace("/", "Offsets/")] = starts[name]
