"""The words around a table's data: titles, units and the labels of totals."""

import re
import unicodedata

MINUTE, HOUR = 60, 3600
_LONGEST_TITLE = 100
_BEFORE_UNIT = re.compile(r"^|[\W_]+|(?:(?<=time)|(?<=setup))(?!s$)", re.IGNORECASE)

_UNIT_WORDS = {
    0.001: "ms msec milliseconds",
    1: "s sec secs second seconds sek sekunden seg segundos secondes сек 秒 mss mmss minss minsec hmmss hhmmss hms",
    MINUTE: "min mins minute minutes minuten minutos minuti мин 分 分钟",
    HOUR: "h hr hrs hour hours std stunden horas heures hm hmm hhmm hmin hhmin hrmin hrsmin stdmin 小时",
}
UNITS = {word: seconds for seconds, words in _UNIT_WORDS.items() for word in words.split()}
"""Each unit's `title_key` maps to its length in seconds."""

_SUMS = (
    "(?:grand|sub)?[ -]?total(?:s|e|es|t)?|sums?|(?:gesamt|zwischen)?summe|(?:ins)?gesamt|(?:gesamt)?ergebnis"
    "|(?:sub|eind)?totaal|sous-total|somme|s[ou]ma|summa|razem|toplam|итого?|всего|[合总總小][计計]|합계|Σ"
)
_STATISTICS = (
    "average|avg|mean|median|count|min|max|minimum|maximum|mittelwert|durchschnitt|moyenne|promedio|m[eé]dia"
    "|gemiddelde|среднее|平均值?"
)
SUM_LABEL = re.compile(rf"(?<![\w-])(?:{_SUMS})(?![\w-])", re.IGNORECASE)
SUMMARY_LABEL = re.compile(rf"(?<![\w-])(?:{_SUMS}|{_STATISTICS})(?![\w-])", re.IGNORECASE)


def title_key(title: str) -> str:
    """Return a title without case, accents, spacing and punctuation."""
    letters = re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", title))
    return unicodedata.normalize("NFC", letters).casefold()


def phrases(*choices: str) -> set[str]:
    """Return the keys made of one word from each string, in order. A dash stands for no word."""
    keys = {""}
    for words in choices:
        keys = {key + title_key(word) for key in keys for word in words.split()}
    return keys


CONTAINER_TITLES = phrases(
    "container cntr ctr ctnr cont box equipment conteneur contenedor contentor contenitore контейнер 箱号 集装箱号",
    "- id no nr nbr num number nummer",
) | phrases("unit job", "id no nr nbr number")


def unit_of(text: str) -> float | None:
    """Return the seconds per unit, if the text is just a unit, such as "[min]" or "in seconds"."""
    return UNITS.get(title_key(text).removeprefix("in"))


def split_unit(title: str) -> tuple[str, float | None]:
    """Return the title without a unit at its end, and that unit's seconds."""
    for gap in _BEFORE_UNIT.finditer(title[:_LONGEST_TITLE]):
        if unit := unit_of(title[gap.end() :]):
            return title[: gap.start()], unit
    return title, None
