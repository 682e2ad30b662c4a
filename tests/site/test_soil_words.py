"""Descriptions as logs write them. The expected soils are model-labelled, by BS 5930, ASTM D2487 and JGS 0051."""

import json

import pytest

from geoasia_py.errors import InputError
from geoasia_py.site import liquefaction_aij, soil_constants
from geoasia_py.site.soil_words import deposit_described, deposit_named, soil_in_remarks, soil_named

SOILS = {
    "clay": """
        Soft grey sandy CLAY. Sand is fine. | Soft, brown silty CLAY | clay with gravel | boulder clay
        Firm brown gravelly CLAY Gravel is fine | soft sandy clay gravel is fine | Stiff CLAY (weathered MUDSTONE)
        SOFT GREY SANDY CLAY WITH BANDS OF SAND | Soft sandy clay with bands of SAND | CLAY/SILT
        MADE GROUND: Soft red gravelly clay. Gravel is of SANDSTONE | MADE GROUND. Soft brown clay
        Firm brown with grey mottling sandy CLAY | Firm, occasionally soft, CLAY | Grass over soft brown CLAY
        MERCIA MUDSTONE GROUP: Stiff red CLAY | Sandy CLAY: firm, fine to medium sand | TOPSOIL (sandy clay)
        Stiff CLAY and some gravel | Stiff clay, gravel of flint | Firm CLAY, sand is fine | Sandy lean CLAY (CL)
        Soft to firm (0.5m) brown peaty CLAY | Stiff grey CLAY, sand partings | Firm CLAY and mudstone lithorelicts
        Stiff brown CLAY, Sand and Gravel are fine | Stiff shaly CLAY tending to MUDSTONE | Soft CLAY - sandy
        Firm brown sandy CLAY with low cobble content (Boulder Clay) | Stiff grey sandy CLAY. [LONDON CLAY]
        Firm Sandy Clay | Soft brown sandy CLAYwith roots | Firm grey sandyCLAY. Sand is fine | Clay, sandy, gravelly
        CL | ch | CL-ML | OH | シルト質粘土 | 礫混じり砂質粘土 | 火山灰質粘性土 | 関東ローム | 粘土（砂混じり）
        盛土、礫混じり粘土 | 粘土、砂を含む | 砂礫混じり粘土 | 有機質粘土 | 砂質粘性土 | 断層粘土 | 岩片混じり粘土
    """,
    "silt": """
        Soft brown sandy SILT Occasional bands of fine sand | Clayey silt | ML | MH | SILT and CLAY
        砂質シルト | 盛土・砂質シルト | 固結シルト | 腐植土混りシルト | ｼﾙﾄ | シルト、砂混じり | 貝殻混じりシルト
    """,
    "peat": "Spongy brown fibrous PEAT with wood | Pt | Plastic black clayey amorphous PEAT | 腐植土 | 高有機質土 | ピ－ト",
    "sand": """
        Loose grey gravelly SAND. Gravel is rounded sandstone. | Silty SAND | Loose brown SAND, Sand is fine
        Brown, clayey, Gravelly SAND | Dense SAND and GRAVEL | Dense brown SAND & GRAVEL | Fill (sand)
        LONDON CLAY: Dense grey SAND | Poorly graded sand with silt and gravel | SILTY SAND (SM), trace gravel
        Dense clay-bound sand | Black fine to coarse sand of ash | Dense SAND (weathered SANDSTONE)
        Medium dense SAND becoming GRAVEL | Brown SAND and sandstone fragments | Fill: SM
        Recovered as loose grey fine SAND. (LONDON CLAY) | Non intact, recovered as sand [Oxford Clay]
        LONDON CLAY. Recovered as fine sand | MADE GROUND comprising loose sand | Gault Clay Formation. Loose sand
        MADE GROUND (Silty Sand) | Beach Sand; clay at base | 泥質砂 | 泥混じり砂 | 砂（粘土薄層を挟む） | 砂（礫互層）
        SP-SM | sw | S-G | シルト混じり砂 | シルト混砂 | 砂質土 | 礫混り中砂 | 盛土（砂） | マサ土 | シラス | 細～中砂
        シルト混じり礫質砂 | 礫まじり砂 | 砂質盛土 | 埋土：細砂 | 砂（礫混じり） | 粘土分を含む砂
    """,
    "gravel": """
        Dense sandy GRAVEL of sandstone | Dense grey limestone gravel | COBBLES and BOULDERS | SANDSTONE boulder
        MADE GROUND: Brick and concrete rubble | MADE GROUND: Crushed rock | Grey GRAVEL and COBBLES with sand
        Dense becoming very dense sandy GRAVEL. (Possible rockhead) | Dense fine to coarse SANDSTONE GRAVEL
        MADE GROUND: Grey angular gravel sized fragments of brick | Rockfill | GW | GP-GM | GS-M
        砂礫 | 粘土混じり玉石 | 盛土（砂礫） | 礫質土 | 玉石混り砂礫 | 転石 | 岩塊 | 砕石 | 砂レキ | 安山岩礫
        崖錐堆積物 | 崖錐(シルト質砂礫) | 粘土質砂質礫 | 切込砂利 | 礫・玉石
    """,
    "rock": """
        sandstone | Weak red fine to coarse grained SANDSTONE Discontinuities: closely spaced, clay infilled
        Weak MUDSTONE recovered as clayey GRAVEL | SANDSTONE: recovered as GRAVEL | Interbedded MUDSTONE and SANDSTONE
        Structureless CHALK composed of sandy SILT | Strong grey BASALT | Weathered granite | Black COAL | Clay SHALE
        Weak MUDSTONE interbedded with SILTSTONE | Strong grey METASANDSTONE
        風化砂岩 | 礫岩 | 凝灰角礫岩 | シルト岩 | 砂岩・泥岩互層 | 砂岩シルト岩互層 | チャート | 軟岩、風化岩 | 砂質泥岩
        風化花崗岩（マサ） | メランジュ | 粘板岩 | 基盤岩 | 火山礫凝灰岩 | 安山岩溶岩 | 風化岩盤
    """,
    "paving": "MADE GROUND: ASPHALT. | Reinforced CONCRETE | Tarmac | アスファルト | コンクリート",
    "unknown": """
        TOPSOIL | Sandy TOPSOIL. Gravel is fine | TOPSOIL with pockets of CLAY | Topsoil. Occasional gravel.
        SAND interbedded with CLAY | Sand (interlaminated with clay) | Sand-clay alternation | sand and mud
        No recovery (LONDON CLAY) | Topsoil (Thanet Sand Formation) | TOPSOIL recovered as sand
        砂泥互層 | 砂（粘土互層） | 粘土（砂との互層） | 泥砂互層 | 礫泥互層 | 砂質・粘土質互層 | 砂&粘土 | 砂泥
        MADE GROUND | No recovery | sand and clay | Interbedded SAND and CLAY | sand, silt and clay | mud | MG
        Black ash with concrete | SC/CL | 表土 | 盛土 | 礫混り土砂 | 崩積土 | 砂・シルト互層 | 砂シルト互層 | 空洞
    """,
}


@pytest.mark.parametrize("soil", SOILS)
def test_the_principal_soil_is_found(soil):
    descriptions = [text.strip() for line in SOILS[soil].strip().split("\n") for text in line.split("|")]
    assert {text: soil_named(text) for text in descriptions if soil_named(text) != soil} == {}


@pytest.mark.parametrize(
    ("words", "deposit"),
    [
        ("MADE GROUND: clay", "fill"),
        ("Sandy FILL", "fill"),
        ("盛土・砂質シルト", "fill"),
        ("埋戻し土", "fill"),
        ("洪積砂層", "diluvial"),
        ("SANDSTONE. Joints have a clay fill", None),
        ("Clay with silt-filled fissures", None),
        ("Soft CLAY with rare brick (possible made ground)", "fill"),
    ],
)
def test_a_description_may_name_the_deposit(words, deposit):
    assert deposit_described(words) == deposit


def test_the_youngest_age_counts():
    ages = ("更新世～完新世", "新生代第四紀更新世", "ジュラ紀", "Miocene", "新生代第四紀", "Cenozoic")
    assert list(map(deposit_named, ages)) == ["alluvial", "diluvial", "diluvial", "diluvial", None, None]


@pytest.mark.parametrize(
    ("remarks", "soil"),
    [
        ("含水量は多い\\n土質は礫混り粘土である", "clay"),
        ("上部20cmは砕石。以深、シルト質砂からなる。", "sand"),
        ("0.3mまで砕石。礫を混入する。", "unknown"),
        ("礫は硬い砂岩。", "unknown"),
    ],
)
def test_remarks_count_only_where_they_speak_of_the_whole_layer(remarks, soil):
    assert soil_in_remarks(remarks) == soil


def test_descriptions_give_the_results_of_their_plain_soils(log):
    header = "top_m,bottom_m,soil,unit_weight,depth_m,N,water_table_m"
    rows = ("0,3,{},17,2,5,1", "3,6,{},18,4.5,4,", "6,9,{},18,7.5,8,")
    described = (
        "Soft grey sandy CLAY. Sand is fine.",
        "Loose grey gravelly SAND. Gravel is rounded sandstone.",
        "Firm brown gravelly CLAY. Gravel is fine.",
    )
    full, plain = (
        log(header, *map(str.format, rows, soils)) for soils in (described, ("CLAY", "SAND", "CLAY"))
    )
    assert full == plain and liquefaction_aij(full, acceleration_gal=350).PL > 0


def test_fill_is_assessed_as_fill(log):
    boring = log(
        "上端深度,下端深度,土質,単位体積重量,試験深度,N値,細粒分含有率,塑性指数,地下水位",
        "0,4,盛土・砂質シルト,18,3,2,55,8,1",
        "4,8,粘土混じり玉石,20,6,20,,,",
    )
    assert [(layer.soil, layer.deposit) for layer in boring.layers] == [
        ("silt", "fill"),
        ("gravel", "alluvial"),
    ]
    assert round(liquefaction_aij(boring, acceleration_gal=350).PL, 1) == 13.7


def test_an_unknown_layer_stops_only_what_needs_it(log, cli, tmp_path):
    lines = ("top,bottom,soil,N", "0,1,表土,2", "1,3,崩積土,40", "3,6,sand,5")
    top = soil_constants(log(*lines))[0]
    assert (top.soil, top.design_N.value, top.c_kPa, top.phi_deg) == ("unknown", 2, None, None)
    assert "'表土' at 0–1 m is unknown" in top.warnings[0]
    assert liquefaction_aij(log(*lines, water_table_m=1), acceleration_gal=350).PL > 0
    with pytest.raises(
        InputError, match=r"'表土' at 0–1 m is unknown, and as a sand it would liquefy.*0\.5=sand"
    ):
        liquefaction_aij(log(*lines, water_table_m=0), acceleration_gal=350)
    named = cli(
        "liquefaction", tmp_path / "log.csv", "--gal", 350, "--water-table", 0, "--soil", "0.5=clay", "--json"
    )
    assert json.loads(named.out)["results"][0]["points"][0]["excluded"] == "clay with no grading"
