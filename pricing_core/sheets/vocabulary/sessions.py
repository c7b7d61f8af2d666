"""The figures of a day's trading that finance sites publish for one name, in the big European languages."""

import re
import unicodedata
from functools import lru_cache
from typing import Literal

SessionFigure = Literal["last", "adjusted", "open", "high", "low", "change", "volume"]

# Without accents. A header with words of several figures is the first of them: Close Change is a change.
_SPELLINGS: dict[SessionFigure, str] = {
    "change": "change chg chng variation var variazione variacion variacao varianza veranderung anderung diff "
    "veraenderung verand wijziging cambio dif "
    "differenz verandering verschil zmiana fark degisim andring изм изменение",
    "volume": "volume vol volumen volumi umsatz stuck wolumen wol obrot hacim hac volym объем",
    "adjusted": "adj adjusted ajuste ajustado ajus ajust aggiustata agg rettificata bereinigt bereinigter angepasst",
    "open": "open opening ouv ouverture eroffnung eroffn erster apertura abertura otwarcie acilis "
    "eroeffnung offnen openen abrir aperto premier ouvrir oppen oppning откр открытие",
    "high": "high highest haut hoch tageshoch hochst max maximo maxima maximum massimo alto hoog najwyzszy maks "
    "eleve hoogste alta hoechst yuksek hogst hogsta макс максимум",
    "low": "low lowest bas tief tagestief tiefst min minimo minima minimum basso bajo baixo laag najnizszy dusuk "
    "faible laagste baixa lagst lagsta мин минимум",
    "last": "last close closing dernier cloture zuletzt letzter schluss ultimo ultima cierre chiusura "
    "latest aktuell schliessen sluiten cerrar fermer fermeture clot fechar "
    "fechamento fecho laatste slot ostatnio zamkniecie simdi kapanis senaste закрытие",
}
_PRICE = "price px cours prix kurs precio prezzo preco koers cena fiyat цена"
_FILLERS = frozenset(f"plus d de du del di le la day daily net pct percent bp bps {_PRICE}".split())
_FIGURES = {spelling: figure for figure, spellings in _SPELLINGS.items() for spelling in spellings.split()}
# German and Dutch join the word for a price to the figure: Höchstkurs, Openingskoers.
_COMPOUND_END = re.compile("(?:(?<=ng)s)?(?:kurs|koers|preis|stand)$")
_DATES = frozenset({"datum", "fecha", "data", "tarih", "дата"})


def _plain_words(text: str) -> list[str]:
    letters = unicodedata.normalize("NFKD", text[:80].casefold().replace("\u0131", "i").replace("ł", "l"))
    return re.findall(r"[^\W_]+", "".join(letter for letter in letters if not unicodedata.combining(letter)))


@lru_cache(maxsize=4_096)
def session_figure(header: str) -> SessionFigure | None:
    """The figure that a header names if it names nothing else, as `Plus Haut`, `Var. %` and `+/- %` do."""
    if header.replace(" ", "").rstrip("%") in ("+/-", "±") or header == "%":
        return "change"
    figures = {_FIGURES.get(_COMPOUND_END.sub("", word)) for word in _plain_words(header) if word not in _FILLERS}
    return None if None in figures else next((figure for figure in _SPELLINGS if figure in figures), None)


def english_word(header: str) -> str | None:
    """The word `date`, `last` or `price`, for a header that is just that in another language."""
    if not (plain_words := _plain_words(header)) or {"last", "close", "closing", "price", "px"} & set(plain_words):
        return None
    if len(plain_words) == 1 and plain_words[0] in _DATES:
        return "date"
    if len(plain_words) == 1 and plain_words[0] in _PRICE.split():
        return "price"
    return "last" if session_figure(header) == "last" else None
