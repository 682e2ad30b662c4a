"""The principal soil of a Japanese name: its last noun that qualifies no other, as in 粘土混じり玉石."""

import re

from geoasia_py.site.boring import Soil

# The nouns of "unknown" hold another's letters, but name no grading.
_NOUNS: dict[Soil, str] = {
    "unknown": "土砂|風化土|砂防|砂丘",
    "gravel": "礫質土(?!砂)|礫|れき|レキ|砂利|玉石|転石|砕石|[栗捨割巨]石|捨て石|ぐり石|岩[塊砕屑片]|ズリ|ずり|軽石|浮石"
    "|スコリア|バラス|ガラ(?!ス)|クラッシャー?ラン",
    "sand": "砂質土(?!砂)|砂|マサ|まさ|シラス|しらす",
    "silt": "シルト質土(?!砂)|シルト",
    "clay": "粘性土|粘土質土(?!砂)|粘質土|粘土|ローム|細粒土|ヘドロ|へどろ|黒ボク|黒ぼく",
    "peat": "腐[植食]土|有機質土|泥炭|ピート|黒泥",
    "rock": "岩|チャート|メランジ[ュェ]|ホルンフェルス|デイサイト|アプライト|ペグマタイト|カタクレー?サイト|マイロナイト"
    "|ドレライト|大理石|[石亜]炭|土丹|タフ",
    "paving": "アスファルト|アスコン|コンクリート|モルタル|舗装",
}
_NOUN = re.compile("|".join(f"(?P<{soil}>{words})" for soil, words in _NOUNS.items()))
_ANY = "|".join(_NOUNS.values())
_QUALIFIER = re.compile(rf"(?:{_ANY}){{1,4}}+(?:分?を?(?:混|まじ|交じ?り|含|挟)|質|状|入り?|分)")
_LIKE = re.compile(rf"({_ANY})質")
BEDS = re.compile("互層|交互")
_MUD_BESIDE = re.compile(
    "(?:(?<=[砂礫])[・/&と]?泥|(?<!黒)泥(?=[・/&と]?[砂礫]|の?互層))(?![岩炭質水灰混ま])"
)
_LONG_VOWEL = re.compile(r"(?<=[ァ-ン])[-‐−―](?=[ァ-ン])")
_JOINED = re.compile(r"[・/~〜&+]|と|及び|および")
# "層相は玉石混り砂礫", "粘土混り砂礫からなる": a name ends the sentence, or stands before such a verb.
_STATEMENT = re.compile(
    rf"(?<![^、,は])([^、,は]*(?:{_ANY}))層?(?:$|で(?:ある|構成|、|,)|(?:から|に?より)(?:な|成|構成)|を?主体|状を呈)"
)
_OF_A_PART = re.compile(r"\d ?c?m|[φΦ径]|表層|[上下]部|付近|所々|一部|部分|基質|マトリ|^[礫砂]分?は")


def principal(text: str) -> list[Soil]:
    """The principal soil; several where they are joined, as in 砂・シルト互層; none if none is named."""
    if text.isascii():
        return []
    text = _LONG_VOWEL.sub("ー", text.replace(" ", ""))
    text = _MUD_BESIDE.sub("・粘土・", text.replace("砂泥岩", "泥岩"))
    plain = _QUALIFIER.sub("", text)
    if BEDS.search(text):
        found = _nouns(plain.replace("砂礫", "礫"), compounds=True) or _nouns("".join(_LIKE.findall(text)))
        if found:
            return found
    for phrase in re.split(r"[、,。:;\n]", plain):
        lasts = [nouns[-1] for part in _JOINED.split(phrase) if (nouns := _nouns(part))]
        soils: list[Soil] = [soil for soil in lasts if soil not in ("unknown", "paving")]
        if soils or "paving" in lasts:
            return soils or ["paving"]
    # 砂質 alone, or in 砂質盛土.
    return _nouns("".join(_LIKE.findall(text)[-1:]))


def stated(remarks: str) -> list[Soil]:
    """The soil in the first sentence that says what the whole layer, or all below its surface, consists of."""
    for sentence in re.split(r"[。\n]", remarks):
        sentence = re.split(r"以[深下]", sentence.strip())[-1].lstrip("、,")
        found = _STATEMENT.search(sentence)
        if found and not _OF_A_PART.search(sentence[: found.end()]) and (soils := principal(found[1])):
            return soils
    return []


def _nouns(text: str, *, compounds: bool = False) -> list[Soil]:
    if compounds:
        text = re.sub(f"(?:{_ANY})(?=岩)", "", text)
    return [soil for noun in _NOUN.finditer(text) for soil in _NOUNS if soil == noun.lastgroup]
