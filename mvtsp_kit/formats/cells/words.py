"""What a heading stands for, in the languages that plants and maps are kept in."""

import re
from functools import lru_cache

from .spelling import plain, short_unit


def _set(listed: str) -> frozenset[str]:
    return frozenset(listed.split())


FROM = _set(
    "from source src origin previous prev predecessor outgoing before von de desde vorgänger"
)
TO = _set("to target dst destination dest next successor incoming after nach vers hasta nachfolger")

_COSTS = _set(
    "cost costs weight time min mins minutes hours seconds setup changeover duration distance km "
    "length rüstzeit zeit dauer kosten durée temps coût tiempo tempo"
)
_TABLES = _set("matrix distances durations times edges links arcs moves changeovers setups")
_UNITS = _set("s min h days km m mi EUR USD GBP CHF")

# Counts of stops, and amounts of goods, which are counts unless there is a batch size.
_STOPS = _set(
    "visit visits count counts batches lots jobs orders runs repeats repetitions multiplicity "
    "besuche chargen lose visites visitas lotes lotti"
)
_GOODS = _set(
    "quantity quantities qty demand units pieces anzahl menge bedarf auftragsmenge "
    "bestellmenge stückzahl quantité quantite quantità cantidad quantidade aantal antal ilość "
    "количество 数量"
)
_ATTRIBUTES = _set("size id cost price time minutes date rate speed stock min max minimum maximum")
_SCHEDULE = _set("due day week priority prio deadline termin woche shift")
_ID_MARKS = _set("id no nr num number nummer numero número numéro code ref index")
_NUMBERED = _set("order job batch lot po so wo auftrag commande pedido ordine item row pos")
_BATCH = "(?:batch|lot|run|charge|lote|lotto|partii)"
_BATCH_SIZE = re.compile(
    rf"{_BATCH} ?size|(?:per|pro|par|por|je) (?:{_BATCH}|los)\b|(?:los|chargen|batch) ?gr(?:ö|oe)ss"
    rf"|(?:size|taille|tamaño|tamanho|dimensione|wielkość) (?:\w+ )?{_BATCH}\b|размер партии|批量"
    rf"|(?:units|qty|quantity|pieces|pcs|kg) {_BATCH}$"
)
_TOTAL = re.compile(
    r"(grand |row |column )?(totals?|sum|average|avg|mean)|summe|gesamt(ergebnis)?|somme|totale"
    r"|total (g[eé]n[eé]ral|geral)|totale complessivo|(eind)?totaal|suma( końcowa)?|(общий )?итого?"
)

_PRODUCTS = _set(
    "product products item items article sku material name city stop artikel produkt produit "
    "producto prodotto"
)
_MACHINES = _set(
    "machine machines line resource workcenter workcentre station equipment maschine linie anlage "
    "arbeitsplatz ressource ligne máquina maquina línea linea linha macchina maszyna"
)
_STAGES = _MACHINES | _set("m mc mach stage op operation step")
_IDLE = _set(
    "initial init idle start startup begin empty none clean cold anfang anfangszustand leer "
    "leerlauf grundzustand inicial inicio iniziale inizio début départ vide initiale"
)
_AROUND_IDLE = _set("from set up setup setups changeover state status line machine of day état")

_LATITUDE = re.compile(r"lat|latitud\w*|breite\w*|breedte\w*|szerokość|широта|enlem|纬度|緯度|위도")
_LONGITUDE = re.compile(
    r"lon|lng|long|longitud\w*|l(ä|ae)nge\w*|lengte\w*|długość|долгота|boylam|经度|経度|경도"
)
_PLACE = r"(?:pos\w*?|[ck]oord\w*?|loc\w*?|utm)?"
_AXES = {
    "latitude": _LATITUDE,
    "longitude": _LONGITUDE,
    "x": re.compile(rf"{_PLACE}x{_PLACE}|east(ing)?|rechtswert"),
    "y": re.compile(rf"{_PLACE}y{_PLACE}|north(ing)?|hochwert"),
    "z": re.compile(rf"{_PLACE}z{_PLACE}"),
}


@lru_cache(maxsize=2**12)  # each rule asks for the same headings
def words(heading: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", plain(re.sub("(?<=[a-z])(?=[A-Z][a-z])", " ", heading)))


def _has(heading: str, vocabulary: frozenset[str]) -> bool:
    return not vocabulary.isdisjoint(words(heading))


def names_costs(heading: str) -> bool:
    return _has(heading, _COSTS)


def names_table_of_costs(key: str) -> bool:
    return _has(key, _COSTS | _TABLES)


def unit_in(heading: str) -> str | None:
    """The unit in a heading of costs, such as 'Setup (min)'."""
    units = {short_unit(word) for word in words(heading) if len(word) > 1} & _UNITS
    units.update(re.findall(r"[$€£¥₹]|(?<=[(\[])[shm](?=[)\]])|(?<=_)[shm]$", heading))
    return units.pop() if len(units) == 1 else None


def names_seconds(heading: str) -> bool:
    """Whether a time such as 1:30 under it may be minutes and seconds."""
    return unit_in(heading) == "s" or bool(re.search(r"(?i)(?<!:)\bm+(in)?:s+(ec)?\b", heading))


def names_end(heading: str, end: frozenset[str]) -> bool:
    """Whether a heading is one of `FROM` or of `TO`, also where it runs on, as TOSKU does."""
    is_end = _has(heading, end) or plain(heading).removesuffix("sku").removesuffix("id") in end
    return is_end and len(heading) < 40


def is_heading(key: str) -> bool:
    """Whether a key is the heading of a column, and so is no city."""
    is_end = names_end(key, FROM | TO) and len(words(key)) <= 2 and not re.search("[0-9]", key)
    return is_end or bool(axes_in(key)) or names_product(key) or clarity(key) > 1


def clarity(heading: str) -> int:
    """How surely a heading stands over visit counts, from 0 to 3. 'Batch' may stand over ids."""
    found = set(words(heading))
    counts = found & (_STOPS | _GOODS) and len(found) <= 8 and not found & _ATTRIBUTES
    if counts and not names_batch_size(heading):
        return 2 + (found == {"visits"})
    return int(plain(heading) in ("k", "n", "batch", "number", "#"))


def may_name_visits(heading: str) -> bool:
    """Whether the heading could stand over counts, as 'Amount' does, which may also be money."""
    return _has(heading, _set("amount frequency volume"))


def names_visits(heading: str) -> bool:
    return clarity(heading) > 0


def names_stops(heading: str) -> bool:
    """Whether the heading counts visits or batches, and not the goods in them."""
    return names_visits(heading) and _has(heading, _STOPS)


def names_batch_size(heading: str) -> bool:
    found = words(heading)
    return bool(_BATCH_SIZE.search(" ".join(found))) and not {"min", "minimum"} & set(found)


def names_id(heading: str) -> bool:
    """Whether the heading says outright that its numbers are names, as 'Order no' does."""
    is_compound = any(word.endswith(("nummer", "snr")) for word in words(heading))
    return (is_compound or _has(heading, _ID_MARKS)) and clarity(heading) == 0


def may_name_id(heading: str) -> bool:
    """Whether the heading, such as 'Order' or 'Batch', could stand over ids or over counts."""
    return _has(heading, _NUMBERED) or plain(heading) in ("", "#", "number")


def names_detail(heading: str) -> bool:
    """Whether the heading tells something of an order, such as its price, other than how many."""
    return _has(heading, _ATTRIBUTES | _SCHEDULE) and not names_visits(heading)


def names_orders(sheet: str) -> bool:
    return _has(sheet, _set("order orders demand visits aufträge bedarf commandes pedidos ordini"))


def names_other_figures(heading: str) -> bool:
    """Whether a column of numbers beside the moves holds no costs."""
    return clarity(heading) > 1 or names_id(heading) or names_machine(heading)


def names_total(heading: str) -> bool:
    return bool(_TOTAL.fullmatch(" ".join(words(heading))))


def names_product(heading: str) -> bool:
    return _has(heading, _PRODUCTS)


def names_machine(heading: str) -> bool:
    """Whether a column of a list says which machine a row is for."""
    found = words(heading)
    is_machine = not _MACHINES.isdisjoint([*found, "".join(found[:2])])
    return is_machine and not _has(heading, FROM | TO | _COSTS | _ATTRIBUTES - {"id"})


def names_stage(label: str) -> bool:
    """Whether a label, such as 'M2' or 'Stage 2', is that of a machine in a flow shop."""
    return bool(found := words(label)) and found[0] in _STAGES


def names_idle(label: str) -> bool:
    """Whether a label, such as 'initial' or 'Idle line', is the state before the first stop."""
    found = set(words(label))
    filler = _AROUND_IDLE | {"time", "times", "cost"} if "setup" in found else _AROUND_IDLE
    return bool(found & _IDLE) and found <= _IDLE | filler


def axes_in(heading: str) -> list[str]:
    """Which of latitude, longitude, x, y and z a heading names, in its own order."""
    found = words(re.sub("(?i)^(lat|lon|lng|x)(?=lat|lon|lng|y$)", r"\1 ", heading))
    named = (axis for word in found for axis, names in _AXES.items() if names.fullmatch(word))
    return list(dict.fromkeys(named)) if len(found) <= 4 else []
