"""Bad input exits with 2 before anything is written, and names the key."""

import pytest

LAYER = "ground.layers.Clay 1.5"


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (["materials.clay.kappa=0.2"], "materials.clay: kappa (0.2) must be below lambda"),
        (["materials.clay.nu=0.5"], "materials.clay.nu: 0.5 is out of range"),
        (["stages.fill.duration=60"], "stages.fill.duration: 60 needs a number and a unit"),
        (["stages.fill.duration=60 dys"], "stages.fill.duration: '60 dys' has an unknown unit"),
        (["materials.clay.k=1e-7"], "materials.clay.k: 1e-07 needs a number and a unit"),
        (['materials.clay.k="1e-7"'], "materials.clay.k: '1e-7' needs a number and a unit"),
        (["materials.clay.lamda=0.2"], "materials.clay.lamda: unknown key. Did you mean 'lambda'?"),
        (["materials.rock.e=1.0"], "materials.rock.e: unknown key. This belongs in a layer"),
        (["stages.traffic.loads.lorries.presure=1"], "lorries.presure: unknown key. Did you mean 'pressure'?"),
        (["materials.clay.model=sys_camclay"], "materials.clay: model 'sys_camclay' is not known"),
        (["materials.clay.M=none"], "materials.clay.M: missing"),
        ([f"{LAYER}.material=cley"], f"{LAYER}.material: unknown material 'cley'. Did you mean 'clay'?"),
        (["materials.clay.M=nan"], "materials.clay.M: nan is not a finite number"),
        (["mesh.x=[0.0, inf]"], "mesh.x.1: inf is not a finite number"),
        (["materials.clay.M=1,3"], "materials.clay.M: '1,3' cannot be used"),
        ([f"{LAYER}.ocr=none", f"{LAYER}.v0=4.0"], f"{LAYER}: impossible initial state"),
        ([f"{LAYER}.ocr=0.8"], f"{LAYER}.ocr: 0.8 is out of range"),
        (["monitors.centre.x=12.5"], "monitors.centre: x = 12.5, depth = 0 is outside the mesh"),
        (["monitors.centre.depth=4.5"], "monitors.centre: x = 0, depth = 4.5 is outside the mesh. Keep to a depth from 0 to 4 m"),
        (["boundaries={}"], "boundaries: supports are missing"),
        (["boundaries.right=none"], "boundaries.right: a support is missing"),
        (["boundaries.base.fix=xy"], "boundaries: unknown side 'base'"),
        (["mesh.dz=1e-6"], "mesh: nx and dz give 16,000,000 elements"),
        (["mesh.nx=[1000000000]"], "mesh: nx is [1000000000]"),
        (["mesh.nx=[0]"], "mesh: nx is [0]"),
        (["format=2"], "format 2 is newer"),
        # Numbers in quotes
        (['format="1"'], "format: '1' is text, because of its quotes. Write it without quotes: 1"),
        (['solver.time_order="2"'], "Write it without quotes: 2"),
        (['stages.fill.steps="4"'], "Write it without quotes: 4"),
        (['stages.traffic.loads.lorries.pressure="20"'], "Write it without quotes: 20"),
        (['mesh.x="[0, 12]"'], "Write it without quotes: [0, 12]"),
        ([f'{LAYER}.K0="０.７"'], "Write it without quotes: 0.7"),
        (['boundaries.left.fix="1"'], "'1' is not known. Choose from: x, y, xy"),
        # Impossible schedules
        (["stages.fill.fill=none"], "stages.clear.remove: 'bank' is not in place"),
        (['stages.traffic.remove=["bank"]'], "stages.clear.remove: 'bank' is not in place"),
        (['stages.clear.remove=["bnak"]'], "stages.clear.remove: unknown fill 'bnak'"),
        (['stages.clear.loads=[{name = "cars", remove = true}]'], "stages.clear.loads.cars: no load of this name"),
        (["fills.bank.height=-1.0"], "fills.bank: height -1 puts the crest below"),
        (["fills.bank.base=-3.0", "fills.bank.height=-1.0"], "stages.fill.fill.level: the crest, -1 m, is not above"),
        (['stages.traffic.fill={name = "bank", level = 0.5}'], "stages.traffic.fill.level: the crest, 0.5 m, is not above"),
        (["fills.bank.crest_width=none", "fills.bank.base_width=5.0"], "fills.bank: the slopes cross"),
        (["fills.bank.centre=100.0"], "fills.bank: from x = 94 to 106 m it covers no element"),
        (["stages.clear.excavate=[{x = [0.0, 3.0], level = -9.0}]"], "stages.clear.excavate"),
        (["stages.traffic.end_date=2020-05-01"], "stages.traffic: it would end no later than it starts"),
        # Slips in --set itself
        (["materials.cley.M=1"], "there is no 'cley'. Did you mean 'clay'?"),
        (["stages.7.duration=1 day"], "there is no '7'"),
        (["materials.clay.M.x=1"], "there is no table above 'x'"),
    ],
)  # fmt: skip
def test_it_is_refused_before_the_run(cli, case_file, tmp_path, settings, message):
    outcome = cli("run", case_file, "-o", tmp_path / "out", *(f"--set={setting}" for setting in settings))
    assert outcome.status == 2
    assert outcome.err.startswith(f"error: {case_file}: ") and message in outcome.err
    assert not (tmp_path / "out").exists()


def test_a_setting_needs_a_value(cli, case_file):
    outcome = cli("check", case_file, "--set", "materials.clay.M")
    assert outcome.status == 2 and "KEY=VALUE" in outcome.err


def test_every_mistake_is_listed_at_once(cli, case_file):
    outcome = cli(
        "check", case_file, "--set", "materials.clay.nu=0.6", "--set", "mesh.dz=-1", "--set", "titel=x"
    )
    assert [line.split(":")[0].strip() for line in outcome.err.splitlines()[1:]] == [
        "materials.clay.nu",
        "mesh.dz",
        "titel",
    ]


def test_every_blank_of_a_long_starter_case_is_listed(cli, case_file, case_text):
    layers = "".join(
        f'[[ground.layers]]\nname = "L{i}"\nv0 = "FILL IN"\nK0 = "FILL IN: from a test"\n' for i in range(100)
    )
    case_file.write_text(case_text + layers)
    outcome = cli("check", case_file)
    assert outcome.status == 2
    assert all(
        f"ground.layers.L{i}.{key}: is marked" in outcome.err for i in range(100) for key in ("v0", "K0")
    )
