"""The principal soil of an English description, as BS 5930, ASTM D2488 and drillers write it.

It is the first noun, or the first in capitals, before the remarks: "Soft, brown sandy CLAY with gravel. Sand
is fine." Of nouns side by side the last counts, as in "boulder clay" and "sandstone gravel".
"""

import re

from geoasia_py.site.boring import Soil

_NOUNS: dict[Soil, str] = {
    "clay": "clays?|loam|cohesive|brickearth",
    "silt": "silts?|loess",
    "peat": "peats?|organic soil|muskeg|gyttja",
    "sand": "sands?|sandy soil",
    "gravel": "(?:gravel|cobble)[- ]sized? fragments|gravels?|gravelly soil|cobbles?|cobblestones?|boulders?|pebbles|shingle|rubble|hardcore|ballast"
    "|aggregate|sub-?base|rock ?fill|rip-?rap|crushed (?:rock|stone|concrete|limestone)",
    "rock": r"(?:bed)?rock|[a-z]{3,12}stones?|shales?|chalk|coal|lignite|seatearth|slate|schist|gneiss|phyllite|marble"
    "|granite|granodiorite|diorite|gabbro|dolerite|diabase|basalt|andesite|dacite|rhyolite|tuff|breccia"
    "|conglomerate|agglomerate|gr[ae]ywacke|quartzite|dolomite|chert|psammite|(?:semi)?pelite|argillite|gypsum"
    "|halite|serpentinite|hornfels|calcarenite|porphyry|felsite",
    "paving": "asphalt|tarmac(?:adam)?|macadam|bitmac|bituminous (?:material|surfacing)|concrete|paving|pavement",
}
_NOUN = re.compile(
    r"\b(?:" + "|".join(f"(?P<{soil}>{words})" for soil, words in _NOUNS.items()) + r")\b"
    r"(?![- ](?:sized?|bound|rich|grade|like|coloured|filled|content)\b)",
    re.IGNORECASE,
)
_REMARK = re.compile(
    r"\b(?:with|w/|containing|contains|including|and (?:some|occasional|rare)|recovered|comprising|composed"
    r"|occasional|frequent|rare|some|traces?|little|few|numerous|abundant|(?:pockets|lenses|bands) of"
    r"|(?:(?:sand|gravel|cobble|boulder)s?(?: and | ?[&/] ?))?\w+ (?:is|are))\b",
    re.IGNORECASE,
)
_CLAUSE = re.compile(r"\.(?!\d)|[;:\n]| - ")
_LABEL = re.compile(r"\s*(?:[A-Z][A-Z /]+|[\w ]+ (?:Formation|Group|Member|Beds|Deposits?))(?::| - )")
_JOINED = re.compile(r",? ?(?:\band\b|\bor\b|[/&+])[^,]*", re.IGNORECASE)
_LIST_GOES_ON = re.compile(r"(?:, \w+)*,? (?:and|or|&) ", re.IGNORECASE)
_GLUED = re.compile(
    r"(?<=[a-z])(?=CLAY|SILT|SAND|GRAVEL|PEAT)|(?<=CLAY|SILT|SAND|AVEL|PEAT)(?=[A-Za-z][a-z])"
)
BEDS = re.compile(
    r"\b(?:inter-?(?:bedded|laminated|layered|stratified)|alternat(?:ing|ions?|e))\b", re.IGNORECASE
)
_BEDS_WITH = re.compile(rf"({BEDS.pattern}) with\b", re.IGNORECASE)
_MUD_BESIDE = re.compile(
    r"(?:(?<=and )|(?<=& )|(?<=/))mud\b|\bmud(?= and | ?[/&])", re.IGNORECASE
)  # alone, it has no grading
_CONSISTS_OF = re.compile(r"\b(?:recovered(?: as)?|comprising|composed of)\b", re.IGNORECASE)
_DESCRIPTION = re.compile(r"\s*(?:recovered|very|soft|firm|stiff|loose|medium|dense)\b", re.IGNORECASE)
_UNIT_OF_STRATA = re.compile(r"\b(?:formation|fm|group|member|series)\W*$", re.IGNORECASE)
# Any other word in capitals before a soil is taken as the name of a place, as in "London Clay".
_DESCRIBES = re.compile(
    r"(?:sand|silt|clay|gravel|peat|cobbl|boulder|ston|shell|chalk|loam|mudd|ash)e?y|\w+(?:ly|ish|ed|ic|ous|al|ive|ar)|very|soft"
    "|firm|stiff|hard|loose|dense|medium|fine|coarse|weak|strong|gr[ae]y|brown|black|white|red|green|blue|yellow|orange|dark"
    "|light|pale|wet|dry|moist|lean|fat|made|ground|fill|possible|probable|and|or|to|with|of|as|[A-Z]{1,2}",
    re.IGNORECASE,
)
_TOPSOIL = re.compile(r"\btop ?soil\b", re.IGNORECASE)
_JOINT_FILL = re.compile(r"\b(?:joint|fracture|fissure|discontinuit|vein)[^.]*", re.IGNORECASE)


def principal(text: str) -> list[Soil]:
    """The principal soil; several where they are joined, as in "SAND and GRAVEL"; none if none is named."""
    text = _BEDS_WITH.sub(r"\1 and", _GLUED.sub(" ", text))
    text = _MUD_BESIDE.sub(lambda mud: "CLAY" if mud[0].isupper() else "clay", text)
    label = _LABEL.match(text)
    # A formation's name, as in "LONDON CLAY: dense SAND", gives way to a soil in capitals.
    if label and (soils := _of_clause(_CLAUSE.split(text[label.end() :])[0], capitals_only=True)):
        return soils
    clauses = [clause for clause in _CLAUSE.split(text) if clause.strip()]
    if len(clauses) > 1 and is_formation(clauses[0]) and _DESCRIPTION.match(clauses[1]):
        clauses.append(clauses.pop(0))
    return next((soils for clause in clauses if (soils := _of_clause(clause))), [])


def is_formation(text: str) -> bool:
    """Whether the words are the name of strata, such as "London Clay" or "Thanet Sand Formation"."""
    noun, words = _NOUN.search(text), re.findall(r"[A-Za-z]+", text)
    if noun is None or len(words) > 5 or not all(word[0].isupper() for word in words):
        return False
    before = re.findall(r"[A-Za-z]+", text[: noun.start()])[-1:]
    is_place = any(
        not (_DESCRIBES.fullmatch(word) or _REMARK.match(word) or BEDS.match(word)) for word in before
    )
    return is_place or bool(_UNIT_OF_STRATA.search(text))


def without_joint_fill(text: str) -> str:
    """The description without what it says of joints, whose "fill" is no made ground."""
    return _JOINT_FILL.sub("", text)


def _of_clause(clause: str, *, capitals_only: bool = False) -> list[Soil]:
    head = _REMARK.split(clause, maxsplit=1)[0]
    nouns = list(_NOUN.finditer(head))
    if (
        not (nouns or capitals_only)
        and (verb := _CONSISTS_OF.match(clause, len(head)))
        and not _TOPSOIL.search(head)
    ):
        return _of_clause(_CONSISTS_OF.sub("", clause[verb.end() :]))
    if not nouns and not capitals_only and head.strip() and not _TOPSOIL.search(head):
        # "Brown with grey mottling sandy CLAY": the remark ended before the noun.
        later = [noun for noun in _NOUN.finditer(clause) if noun[0].isupper() and not clause.isupper()]
        return _joined([noun for noun in later if not clause[: noun.start()].endswith(" of ")], clause)
    capitals = [noun for noun in nouns if noun[0].isupper()]
    if not BEDS.search(head) if capitals else capitals_only:
        # "SANDSTONE boulder" is a boulder.
        ends = {noun.end() + 1 for noun in capitals if noun.lastgroup in ("rock", "paving")}
        nouns = [n for n in nouns if n in capitals or (n.start() in ends and n.lastgroup == "gravel")]
    return _joined(nouns, head)


def _joined(nouns: list[re.Match[str]], text: str) -> list[Soil]:
    soils: list[Soil] = []
    end, beds = 0, BEDS.search(text)
    for noun in nouns:
        between = text[end : noun.start()]
        listed = between == ", " and _LIST_GOES_ON.match(text, noun.end())
        soil: Soil = next(name for name in _NOUNS if name == noun.lastgroup)
        if soils and (between == " " or (between == "-" and not beds)):
            soils[-1] = soil
        elif not soils or listed or _JOINED.fullmatch(between) or beds:
            soils.append(soil)
        else:
            break
        end = noun.end()
    # Beside a soil, as in "gravel and concrete", rock and paving are pieces in it.
    loose: list[Soil] = [soil for soil in soils if soil not in ("rock", "paving")]
    return loose if loose and not beds else soils
