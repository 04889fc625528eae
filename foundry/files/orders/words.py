"""What the words in an order book's headings mean.

They are English, German, French, Spanish, Italian, Portuguese, Polish, Czech, Dutch and Turkish.
"""

import re
from functools import lru_cache

from foundry.files.orders.units import UNITS
from foundry.files.tables.grid import words_of
from foundry.files.tables.headings import spaced

_WORDS = {
    "id": "id ident identifier identifiant identificador",
    "number": "no nr n num number nummer numero nombre nro numer číslo code código codice kod nb",
    "job": "job",
    "heat": "heat melt schmelze schmelz coulée colada colata corrida wytop wytopu tavba tavby",
    "order": "order workorder wo mo auftrag fa commande ordre pedido orden ordine commessa odp "
    "ordem op encomenda zlecenie zlecenia zamówienie zakázka zakázky opdracht sipariş auftrags "
    "fauf",
    "reference": "reference ref referenz referencia riferimento batch lot los lote lotto partia",
    "position": "pos position posición posizione posição item poz pozycja riga položka",
    "alloy": "alloy legierung werkstoff alliage aleación lega liga stopu slitina legering alaşim",
    "grade": "grade sorte güte nuance calidad gatunek jakost spec",
    "material": "material materiale matériau matière materiał materiaal metal metall malzeme matl "
    "iron eisen fonte ghisa",
    "mass": "weight wt mass gewicht gew masse poids peso massa waga masa ciężar hmotnost ağirlik",
    "net": "net netto neto nett",
    "gross": "gross brutto brut bruto lordo",
    "total": "total gesamt totale totaal całkowita celkem toplam",
    "charge": "charge einsatz chargen",
    "poured": "poured pour pouring gieß abguss coulé colado colato vazado liquid flüssig "
    "zalewania lití giet döküm",
    "piece": "piece part casting unit unitaire unitario teil gussteil guss einzel pieza pezzo "
    "getto peça sztuki odlewu kusu parça pc",
    "pieces": "pieces parts castings units teile gussteile stück piezas unidades pezzi peças "
    "sztuk kusy kusů stuks gutmenge",
    "quantity": "qty quantity count menge anzahl zahl quantité qté cantidad cant quantità qtà "
    "quantidade qtd qtde ilość liczba množství počet aantal miktar amount",
    "open": "open remaining outstanding balance left rest offen offene gießen restant restante "
    "reste couler pendiente pendientes fundir residua residuo fondere pendente pozostało kalan "
    "tocast tomake toproduce",
    "ordered": "ordered bestellt bestell commandée solicitado solicitada pedida ordinata ordinati "
    "zamówiona",
    "mould": "mould mold box flask tree form kasten moule motte grappe molde caja stampo staffa "
    "forma formy formie vorm kalip bunch cluster shot traube trauben racimo grappolo conjunto "
    "cacho",
    "moulds": "moulds molds boxes flasks formen kaesten moules mottes moldes cajas stampi staffe "
    "forme forem vormen",
    "moulding": "moulding molding moulage moldeo formatura moldagem",
    "cavities": "cavities cavity cav impressions nester nest kavitäten belegung empreintes "
    "cavidades figuras huellas impronte figure cavità gniazda gniazd otisků göz",
    "rate": "rate speed allowance quote zuschlag taux cadence tasa cadencia cadenza taxa orani",
    "scrap": "scrap reject rejects rejection ausschuss rebut rebuts rechazo rechazos scarto "
    "scarti refugo braki braków zmetky uitval fire rej",
    "percent": "porcentaje pourcentage percentuale percentage",
    "yield": "yield ausbringung ausbringen rendement rendimiento resa rendimento uzysk",
    "due": "due deadline termin fällig fälligkeit échéance délai vencimiento plazo scadenza prazo",
    "needed": "needed need required requested req wanted promised promise bedarf wunsch besoin "
    "souhaitée necesidad requerida richiesta wymagana",
    "delivery": "delivery deliver ship shipping liefer lieferung livraison entrega consegna "
    "dostawy dodání lever teslim",
    "finish": "finish end completion complete latest ende fertig fertigstellung spätestens "
    "spätester fin limite fine realizacji",
    "ready": "ready available bereit verfügbar disponible disponibile disponível",
    "by": "by until bis",
    "from": "from ab desde dal",
    "release": "release freigabe lancement liberación rilascio liberação",
    "earliest": "earliest frühest frühester früheste frühestens tôt temprano",
    "start": "start beginn début inicio inizio",
    "not": "not nicht pas",
    "before": "before vor avant antes",
    "date": "date day datum tag jour fecha día data tarih tarihi",
    "clock": "uhrzeit heure hora ora godzina saat stunde",
    "time": "time zeit temps tiempo tempo czas čas tijd",
    "duration": "duration dauer durée duración durata duração doba süresi",
    "hour": "h hr hrs hour hours std stunden heures horas ore godz",
    "load": "load loading charging laden lade beladen belade beladung chargieren chargier "
    "beschicken beschickung chargement enfournement carga carica carico caricamento carregamento "
    "załadunek załadunku vsázení laad yükleme",
    "unload": "unload unloading tapping discharge entladen entlade entladung abstechen "
    "déchargement vidange descarga vaciado scarico descarregamento rozładunek rozładunku boşaltma "
    "emptying",
    "tap": "tap abstich piquée sangrado spillaggio vazamento spust spustu odpich",
    "furnace": "furnace furnaces ofen öfen four fours horno hornos forno forni fornos piec pec "
    "oven ocak",
    "line": "line lines linie anlage ligne chantier línea linha linia linka lijn hat",
    "energy": "energy energie energia enerji",
    "power": "power leistung puissance potencia potenza moc",
    "min": "min minimum",
    "max": "max maximum maximale máxima massima",
    "hold": "hold holding halte warmhalte maintien mantenimiento",
    "after": "after",
    "predecessor": "predecessor predecessors vorgänger prédécesseur predecesor",
    "cast": "cast",
    "per": "per je pro par por na",
    "": "in of the to at on a de del du des d la le l en au plus da di do zu für im w planned "
    "plan target allowed work production manufacturing shop geplant soll produktion fertigung "
    "fabrication prévu prévue fabricación producción previsto prevista produzione produção "
    "produkcyjne prod basic eck scheduled am gmein fertigungs produktions size",
}
CLOSED = (  # what a status column says of an order that needs no more metal
    "done closed complete completed finished cancelled canceled deleted shipped delivered invoiced "
    "teco erledigt abgeschlossen storniert fertig geliefert gelöscht tabg terminé terminée clôturé "
    "annulé annulée soldé livré cerrado cerrada cancelado cancelada anulado terminado finalizado "
    "entregado chiuso annullato completato evaso fechado concluído zakończone anulowane zamknięte"
)
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
_PLAIN = str.maketrans("\u0131łøđ", "ilod")  # letters that have no accent to take off
_SHORTEST_PART = 3  # of a compound; shorter ones would find meanings in any word
_PHRASES = re.compile(r"(?i)\b(?:short[ -]ton|[km] wh?\b|to (?:cast|make|produce)\b|q\.t[àa])")
_ENDINGS = ("nr", "no", "id", "kg", "lb", "kw", "t", "h")


@lru_cache(maxsize=4096)
def squeezed(text: str | float) -> str:
    return "".join(words_of(text)).translate(_PLAIN)


_MEANINGS = {word: unit.measures for word, unit in UNITS.items()} | {
    squeezed(spelling): meaning
    for meaning, words in _WORDS.items()
    for word in words.split()
    for spelling in (word, word.translate(_UMLAUTS))
}


@lru_cache(maxsize=4096)
def parts_of(heading: str) -> tuple[str, ...]:
    """Its words, with compounds such as Liefertermin taken apart."""
    text = spaced(heading[:200]).replace("%", " percent ").replace("#", " no ")
    text = _PHRASES.sub(lambda phrase: squeezed(phrase[0]), re.sub(r"(?i)\bh+:mm\b", "", text))
    text = text.replace("/", " per ")
    words = (word.translate(_PLAIN) for word in words_of(text))
    return tuple(part for word in words for part in _split(word) or (word,))


def meanings_of(heading: str) -> frozenset[str]:
    """With `?` for a word that is not known, so that `Customer order` is no `Order`."""
    parts = parts_of(heading)
    meanings = frozenset(_MEANINGS.get(part, "?") for part in parts) - {""}
    if parts[-1:] == ("of",) and meanings <= {"number"}:  # ordre de fabrication
        return meanings | {"order"}
    return meanings


@lru_cache(maxsize=4096)
def _split(word: str) -> tuple[str, ...] | None:
    if word in _MEANINGS:
        return (word,)
    for cut in range(min(len(word) - 1, 20), _SHORTEST_PART - 1, -1):
        head, tail = word[:cut], word[cut:]
        if head in _MEANINGS:
            if tail in _ENDINGS and cut > _SHORTEST_PART:
                return head, tail
            for rest in (tail, tail.removeprefix("s"), tail.removeprefix("in")):
                if (len(rest) >= _SHORTEST_PART or rest in ("nr", "kg")) and (more := _split(rest)):
                    return head, *more
    return None
