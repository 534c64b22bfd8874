"""Words that exports use, in English, Korean, German, Spanish, Portuguese and French."""

import re
import unicodedata
from functools import lru_cache


@lru_cache(maxsize=20_000)
def plain(text: str) -> str:
    """In lower case, without accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", letters)).casefold()


def spaced(label: str) -> str:
    """Plain, with its words apart: ``WeekEnd_Date`` is ``week end date``."""
    return plain(re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", label))


def key(text: str) -> str:
    """What is left of a label to compare: ``Qté. Vendue`` is ``qtevendue``."""
    return re.sub(r"[^\w$€£¥₩%]|_", "", plain(text))


def words(text: str) -> frozenset[str]:
    """The keys of a list written with commas."""
    return frozenset(key(word) for word in text.split(","))


def any_of(keys: frozenset[str]) -> str:
    return f"(?:{'|'.join(map(re.escape, sorted(keys, key=lambda word: (-len(word), word))))})"


def phrase(cores: frozenset[str], extras: frozenset[str] = frozenset()) -> re.Pattern[str]:
    """Matches the key of a core word with a few extras on either side: ``net qty sold``."""
    around = f"{any_of(extras)}{{0,3}}" if extras else ""
    return re.compile(around + any_of(cores) + around)


def mentions(text: str) -> re.Pattern[str]:
    """Matches a key that has one of these words anywhere in it."""
    return re.compile(f".*{any_of(words(text))}.*")


def matches(pattern: str, label: str) -> bool:
    """Whether a header has what `Column.matches` would find in a cell."""
    return bool(re.search(pattern, label.replace("_", " "), re.IGNORECASE))


def says(pattern: re.Pattern[str], label: str) -> bool:
    return bool(pattern.fullmatch(key(label)))


MONTH_NAMES = {
    name: number
    for number, names in enumerate(
        [
            "january, jan, januar, jänner, jän, enero, ene, janeiro, janvier, janv",
            "february, feb, februar, febr, febrero, fevereiro, fev, février, févr",
            "march, mar, märz, maerz, mrz, marzo, março, mars",
            "april, apr, abril, abr, avril, avr",
            "may, mai, mayo, maio",
            "june, jun, juni, junio, junho, juin",
            "july, jul, juli, julio, julho, juillet, juil, juill",
            "august, aug, agosto, ago, août, aoû",
            "september, sep, sept, septiembre, setiembre, setembro, set, septembre",
            "october, oct, oktober, okt, octubre, outubro, out, octobre",
            "november, nov, noviembre, novembro, novembre",
            "december, dec, dezember, dez, diciembre, dic, dezembro, décembre",
        ],
        start=1,
    )
    for name in words(names)
}

QUARTER = re.compile(r"(?:q|qtr|qrtl|quarter|quartal|t|trim|tri)[1-4]|[1-4](?:q|분기|사분기)")

SHEET_NAMES = {
    "sales": words("sales, 판매, 매출, 출하, absatz, verkauf, verkäufe, ventas, vendas, ventes"),
    "shipments": words(
        "shipments, deliveries, 출하, 출고, lieferungen, envíos, entregas, livraisons"
    ),
    "workforce": words(
        "workforce, headcount, roster, staff, 인원, 인력, personal, plantilla, pessoal, effectif"
    ),
    "production": words("production, 생산, produktion, producción, produção"),
    "stock": words("stock, inventory, 재고, bestand, existencias, inventario, estoque"),
    "forecast": words("forecast, 예측, prognose, pronóstico, previsión, previsão, prévision"),
    "budget": words("budget, 예산, presupuesto, orçamento"),
    "calendar": words("calendar, 달력, kalender, calendario, calendrier"),
    "items": words("items, products, 품목, artikel, artículos, productos, produtos, articles"),
    "open_orders": words("orders, open orders, backlog, 수주, aufträge, pedidos, commandes"),
    "receipts": words("receipts, purchase orders, orders, 발주, bestellungen, compras, achats"),
    "bom": words("bom, bill of materials, 자재명세서, stückliste, estructura, nomenclature"),
    "materials": words("materials, material, 자재, materialien, materiales, materiais, matières"),
    "routings": words("routing, routings, operations, 공정, arbeitsplan, rutas, roteiros, gammes"),
}

JOINERS = words("of, the, in, per, at, de, del, do, da, du, des, d, der, en, em, am, im")
UNITS = words(
    "pcs, pc, pieces, ea, each, unit, units, kg, t, tons, tonnes, l, litres, liters, m, m2, m3,"
    "cases, boxes, h, hrs, hours, days, people, persons, stk, st, stück, std, uds, un, und,"
    "unidades, unités, 개, 대, 명, 시간, 일"
)
CURRENCIES = words("$, €, £, ¥, ₩, r$, us$, usd, eur, euro, euros, gbp, krw, brl, mxn, chf, 원")
TAKINGS = words(
    "revenue, revenues, turnover, amount, value, price, cost, costs, margin, profit, 금액, 매출액,"
    "단가, umsatz, erlös, betrag, wert, preis, kosten, importe, ingresos, monto, precio, valor,"
    "receita, faturamento, preço, montant, chiffre d'affaires, prix, valeur"
)
MONEY = phrase(
    TAKINGS | CURRENCIES,
    CURRENCIES | JOINERS | words("sales, net, gross, unit, each, total, stock, line, 판매, netto"),
)
SALES_OR_MONEY = phrase(
    words("sales, 매출, 판매, verkauf, ventas, vendas, ventes"), words("net, gross, total")
)
MONEY_IN_TEXT = re.compile(
    r"[$€£¥₩]|\b(usd|eur|gbp|krw|brl|mxn|chf|revenues?|umsatz|ingresos|receita|faturamento"
    r"|chiffre d.affaires|sales (value|amount))\b|금액|매출액|단위\W*(천|백만)?원"
)
SCALE_IN_TEXT = re.compile(
    r"\b(thousands?|millions?|tausend|tsd|mio|en miles|milhares|milliers)\b"
    r"|(?<![\d.,])000s?\b|\b(x|in) ?1[.,]?000\b|단위\W*(천|백만)"
)

TOTALS = words(
    "total, totals, grand total, subtotal, sum, overall, overall result, 합계, 총계, 소계, 총합계,"
    "총합, 누계, 계, summe, gesamt, gesamtsumme, gesamtergebnis, ergebnis, zwischensumme,"
    "insgesamt, total general, totales, suma, total geral, totais, soma, sous-total, totaux, somme"
)
_EVERYTHING = words("all, 전체, alle, todos, todas, tous, toutes")
_KINDS = words(
    "items, products, skus, sales, units, qty, quantity, regions, areas, countries, customers,"
    "warehouses, locations, sites, plants, stores, channels, departments, shifts, staff, employees,"
    "company, year, month, artikel, regionen, kunden, lager, werke, los, las, os, as, les,"
    "productos, produtos, produits, regiones, regiões, clientes, clients, 품목, 지역, 창고, 부서"
)
TOTAL = re.compile(rf"{phrase(TOTALS | _EVERYTHING, _KINDS).pattern}(?:(?:19|20)\d\d)?")
"""A label that can hardly be anything but a total: ``Grand total``, ``All regions``."""
_LETTERS = "a-zà-ž가-힣"
TOTAL_WITHIN = (
    rf"(?:^|[^{_LETTERS}])(?:(?:sub|grand)?tota(?:l|ls|les|is|ux)|sum|summe|gesamt[a-zäöü]*|zwischensumme"
    r"|insgesamt|ergebnis|overall|suma|soma|somme|all|alle|tod[oa]s|tous|toutes|계)"
    rf"(?:[^{_LETTERS}]|$)|[합총소누] *계|총합|전체"
)
"""A label that may be a total, or a name: ``T1 Total``, ``Total Care 5``."""

TOTAL_WORD = (
    r"(?:\b(?:sub-?|sous-|grand )?totals?\b|\b(?:zwischen|gesamt)?(?:summe|ergebnis|gesamt)\b"
    r"|[합총소] *계)"
)
"""The words that are taken for a total even where the figures do not add up."""

FOOTER = re.compile(
    r"[\W_]*$|(printed|generated|exported|created|prepared|run|report)( (on|by|at|date|from)\b|:)"
    r"|(printed|generated|exported) \d|\W*end of (report|file|data|list)"
    r"|(page|seite|pagina) \d+( ?(of|von|de|sur|/) ?\d+)?$"
    r"|\(?[\d,.]+ (rows?|records?|lines|items|zeilen|registros|lignes)( \w+ed)?\W*$"
    r"|(sources?|notes?|rows|records|(row |record )?count|quelle|fuente|fonte|출처|출력일\w*) ?:"
    r"|(erstellt|gedruckt) (am|von)|(generado|impreso) (el|por)|(gerado|impresso) (em|por)"
    r"|(genere|imprime) (le|par)|※"
)


def kind_of(name: str) -> tuple[str, ...]:
    """What the names or headers of one export share from month to month."""
    return tuple(w for w in re.findall(r"[^\W\d_]+", plain(name)) if w not in MONTH_NAMES)
