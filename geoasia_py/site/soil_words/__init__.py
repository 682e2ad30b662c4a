"""The soil and the deposit that a log's words name, in English, in Japanese or by a symbol."""

import re
import unicodedata

from geoasia_py.site.boring import COHESIVE, GRANULAR, Deposit, Soil
from geoasia_py.site.soil_words import english, japanese

_LONGEST = 2000
_BRACKETS = re.compile(r"[(\[【〔]([^()\[\]【】〔〕]*)(?:[)\]】〕]|$)")
# USCS and JGS. MS and CS are left out: Japanese logs use them for sands and for sandy silt and clay.
_SYMBOLS: dict[Soil, str] = {
    "gravel": "G[WPMCSF]{0,2}",
    "sand": "S[WPMCGF]{0,2}",
    "silt": "M[LIH]?S?(?<!MS)",
    "clay": "C[LIHV]?S?(?<!CS)|O[LHV]|V[LH][12]?",
    "peat": "PT|MK",
}
_BEDS = re.compile(f"{japanese.BEDS.pattern}|{english.BEDS.pattern}", re.IGNORECASE)
_TALUS = re.compile(r"\b(talus|scree)\b|崖錐|崖すい", re.IGNORECASE)
_FILL = re.compile(
    r"\b(made[ -]?(up )?ground|(back|land|rock|earth)?fill|reclaimed|reclamation|embankment|hardcore|sub-?base)\b"
    r"|盛り?土|埋め?(土|立|戻)|客土|置き?換え?土|造成|人工|路盤|路床|路体|堤体|築堤|廃棄物|捨て?石|舗装",
    re.IGNORECASE,
)
_OLD = "diluvi|pleistocene|洪積|更新"
_DEPOSITS: dict[Deposit, str] = {
    "alluvial": "alluvi|holocene|recent|沖積|完新|現世",
    "diluvial": f"{_OLD}|tertiary|[ei]ocene|oligocene|ogene|(meso|pala?eo)zoic|cretaceous|jurassic|第三|[鮮中漸始暁]新|[中古]生代"
    "|白亜|ジュラ|三畳|ペルム|二畳|石炭紀",
}


def soil_named(description: str) -> Soil:
    """The principal soil of a description, or "unknown"."""
    if soils := _principal(_folded(description)):
        return _governing(soils)
    return "gravel" if _TALUS.search(_folded(description)) else "unknown"


def names_unlike_soils(description: str) -> bool:
    """Whether it names soils that behave differently, as in 砂泥互層. No code or remark can then choose one."""
    soils = _principal(_folded(description))
    return len(set(soils) - {"unknown"}) > 1 and _governing(soils) == "unknown"


def _principal(text: str) -> list[Soil]:
    """What stands in brackets counts if it adds alternating beds, or if the rest names no soil. A formation never does."""
    brackets = [part for part in _BRACKETS.findall(text) if not english.is_formation(part)]
    named = [_soils_in(part) for part in (_BRACKETS.sub(" ", text), *brackets)]
    beds = [soils for part, soils in zip(brackets, named[1:], strict=True) if _BEDS.search(part)]
    return [soil for soils in (next(filter(None, named), []), *beds) for soil in soils]


def _soils_in(text: str) -> list[Soil]:
    return japanese.principal(text) or english.principal(text) or _symbols(text)


def soil_in_remarks(remarks: str) -> Soil:
    """The soil of which a Japanese log's remarks (観察記事) say that the layer consists."""
    soils = japanese.stated(_folded(remarks))
    return _governing(soils) if soils else "unknown"


def deposit_described(description: str) -> Deposit | None:
    """Fill or diluvial, where a soil's description or a layer's name says so."""
    text = _folded(description)
    if _FILL.search(english.without_joint_fill(text)):
        return "fill"
    old = re.search(_OLD, text, re.IGNORECASE)
    return "diluvial" if old and deposit_named(text) == "diluvial" else None


def deposit_named(words: str) -> Deposit | None:
    """The deposit that a kind or a geological age names. Of a range of ages, the youngest counts."""
    text = _folded(words)
    if _FILL.search(text):
        return "fill"
    return next((kind for kind, names in _DEPOSITS.items() if re.search(names, text, re.IGNORECASE)), None)


def _governing(soils: list[Soil]) -> Soil:
    """The first of soils that behave alike, as in "SAND and GRAVEL". Of "sand and clay", neither."""
    alike = any(set(soils) <= set(family) for family in (COHESIVE, GRANULAR, (soils[0],)))
    return soils[0] if alike else "unknown"


def _symbols(text: str) -> list[Soil]:
    """The soil of a group symbol. In SP-SM or S-G the first part governs; SC/CL names two soils."""
    found: list[Soil] = []
    for symbol in re.sub(r"\s", "", _FILL.sub("", text)).strip(":-・,").upper().split("/"):
        parts = re.fullmatch(r"([A-Z12]{1,3})(-[A-Z]{1,3})?", symbol)
        soils = [soil for soil, pattern in _SYMBOLS.items() if parts and re.fullmatch(pattern, parts[1])]
        if not soils:
            return []
        found += soils
    return found


def _folded(text: str) -> str:
    text = unicodedata.normalize("NFKC", text[:_LONGEST]).replace("_", " ").replace("\\n", "\n")
    return re.sub(r"[^\S\n]+", " ", text)
