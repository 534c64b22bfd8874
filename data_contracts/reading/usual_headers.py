"""The headers that usually stand for each of our columns."""

import re
from functools import cache

from data_contracts.reading.words import (
    CURRENCIES,
    JOINERS,
    TAKINGS,
    UNITS,
    any_of,
    mentions,
    phrase,
    words,
)
from data_contracts.tables import (
    BILL_COLUMNS,
    ITEM_FIGURES,
    ITEM_MONTHS,
    ITEM_TEXTS,
    MATERIAL_FIGURES,
    MATERIAL_TEXTS,
    RECEIPTS,
    REMARKS,
    ROUTING_COLUMNS,
    SHIPMENTS,
    TABLES,
)

ITEM_LIST = "items"
ROSTER_COLUMNS = ("hire_date", "leave_date", "reason")
_OF_LISTS = {
    ITEM_LIST: (*ITEM_TEXTS, *ITEM_MONTHS, *ITEM_FIGURES),
    "routings": (*ROUTING_COLUMNS, "setup_hours"),
    "bom": (*BILL_COLUMNS, "level", "scrap", "yield", "unit"),
    "materials": (*MATERIAL_TEXTS, *MATERIAL_FIGURES, "unit"),
}
_MORE_COLUMNS = {
    "workforce": (*ROSTER_COLUMNS, "rehire_date", "person", "crew"),
    "sales": ("family",),
    "open_orders": ("ordered_on",),
    "receipts": ("ordered_on",),
    "budget": ("family",),
    "forecast": ("family", *REMARKS),
}


def column_names(table_name: str) -> tuple[str, ...]:
    """The names that ``[files.TABLE]`` may map to a file's own, for a table or a list."""
    if table_name in _OF_LISTS:
        return _OF_LISTS[table_name]
    table = TABLES[table_name]
    return (*table.keys, "year", "day", *table.figures, *_MORE_COLUMNS.get(table_name, ()))


def column_keys(table_name: str) -> tuple[str, ...]:
    """The same, with those that change the figure. Only a table of items has one figure."""
    has_items = table_name not in TABLES or TABLES[table_name].has_items
    return (*column_names(table_name), *(("less", "times", "per") if has_items else ()))


@cache
def usual_header(table_name: str, ours: str) -> re.Pattern[str]:
    """Matches the key of each header that is taken for our column without a setting."""
    if ours == "quantity" and table_name in TABLES:
        own, qualifiers = map(words, TABLES[table_name].quantity_headers)
        extras = qualifiers | own | words("net, total, actual, number, no") | UNITS | JOINERS
        return phrase(_COUNT | own, extras)
    return _HEADERS.get(f"{table_name}.{ours}") or _HEADERS.get(ours) or phrase(words(ours), _PER)


_DATE = words("date, dt, datum, fecha, data, 일자, 날짜, 일시, 일")
BARE_DATE = phrase(_DATE)
_WHEN = _DATE | words(
    "month, period, year month, yyyymm, datetime, timestamp, as of, 월, 년월, 연월, 년월일, 기간,"
    "monat, periode, zeitraum, mes, periodo, competência, mois"
)
_EVENTS = words(
    "invoice, order, ship, shipping, shipment, shipped, delivery, posting, billing, sale, sales,"
    "transaction, document, doc, production, stock, count, snapshot, forecast, calendar, report,"
    "reporting, end, ending, time, name, no, number, id, year, 판매, 매출, 출고, 출하, 주문, 거래,"
    "생산, 기준, 납품, rechnungs, buchungs, beleg, liefer, auftrags, bestell, verkaufs, jahr,"
    "produktions, factura, venta, pedido, entrega, emissão, venda, año, facture, commande, vente,"
    "livraison, facturation"
)
_ITEM = words(
    "item, items, product, sku, material, part, article, model, 품목, 제품, 상품, 자재, 모델, 품번,"
    "artikel, produkt, teile, artículo, producto, produto, artigo, produit, référence, stock code,"
    "art nr, sachnummer"
)
_CODE = words("code, cd, id, no, nr, num, number, ref, 코드, 번호, nummer, código, cod, numero")
_NAME = words(
    "name, description, desc, 명, 품명, bezeichnung, beschreibung, nombre, descripción, nome,"
    "descrição, nom, désignation, libellé"
)
ITEM_NAME = phrase(_NAME, _ITEM | JOINERS)
"""Taken for the item only where there is no column of codes."""
NAME_OF_ITEM = re.compile(f"(?=.*{any_of(_ITEM)}){ITEM_NAME.pattern}")
OPERATION = phrase(
    words("operation, op, oper, seq, step, vorgang, operación, operação, 공정"), _CODE
)
NUMBERING = re.compile(
    phrase(_CODE | words("line, pos, position, year, week"), _ITEM | _EVENTS).pattern
    + f"|{OPERATION.pattern}"
)
A_TIME = mentions("time, duration, min, sec, zeit, dauer, tiempo, tempo, temps, durée, 시간")
BARE_NAME = phrase(words("name, nom, nombre, nome"))
"""As likely a customer's as an item's."""
ITEM_CODE = re.compile(f".*{any_of(_CODE | words('sku, 품번'))}.*")

_COUNT = words(
    "quantity, quantities, qty, units, pieces, pcs, volume, 수량, 대수, 개수, menge, stück,"
    "stückzahl, anzahl, cantidad, cant, unidades, quantidade, qtd, qtde, quantité, qté, unités"
)
UNLIKE_TABLES = [x for x in TABLES.values() if x.has_items and x not in (SHIPMENTS, RECEIPTS)]
"""Those whose quantities go by words of their own. Many plants' sales are their shipments."""
_KINDS_OF_QUANTITY = words(",".join(table.quantity_headers[0] for table in UNLIKE_TABLES))
PLAIN_QUANTITY = phrase(_COUNT, UNITS)
ANY_QUANTITY = re.compile(
    f".*{any_of(words('quantity, qty, units, 수량, menge, cantidad, quantidade, quantité'))}.*"
)


ANY_FIGURE = re.compile(
    f".*{any_of(_COUNT | TAKINGS | _KINDS_OF_QUANTITY | words('sales, hours, actual, budget'))}.*"
)
_NEVER_THE_QUANTITY = words(
    "return, open, remain, outstanding, backorder, cancel, min, max, reorder, safety, reserved,"
    "committed, allocated, pack, per case, per box, per unit, per pallet, scrap, reject, budget,"
    "prior, last year, variance, ytd, cumul, 반품, 불량, 누계, retour, ausschuss"
)


def another_quantity(table_name: str) -> re.Pattern[str]:
    """Matches a header that says that its quantity is not this table's."""
    own = words(TABLES[table_name].quantity_headers[0])
    return re.compile(f".*{any_of(_NEVER_THE_QUANTITY | TAKINGS | _KINDS_OF_QUANTITY - own)}.*")


_PER = CURRENCIES | UNITS | words("per, month")
_HOURS = words("hours, hrs, 시간, stunden, horas, heures")
_WORKED = words(
    "worked, work, working, labor, labour, man, direct, actual, total, h, 근무, 근로, 작업, 총,"
    "arbeits, geleistete, trabajadas, trabalhadas, travaillées"
)
_PEOPLE = JOINERS | UNITS | words("total, number, no, anzahl, número, nombre, 수, 총, 인원")
_HIRED = words("hire, hired, hiring, joining, joined, 입사, eintritt, ingreso, admissão, embauche")

OF_A_SETUP = mentions(
    "setup, sethour, settime, changeover, rüst, ruest, prepara, réglage, 준비, 셋업"
)
OF_A_LOT = mentions("moq, minimumlot, minorder, minimumorder, mindestlos, 최소생산")

_DUE = _WHEN | words(
    "due, deadline, needed by, need by, 납기, 납기일, liefertermin, termin, échéance, eta"
)
_OF_DUE = JOINERS | words(
    "due, need, delivery, deliver, ship, shipping, shipment, dispatch, requested, request, req,"
    "required, promised, promise, confirmed, planned, scheduled, expected, by, on, 납기, 납품,"
    "출하, 출고, 예정, 요청, liefer, wunsch, entrega, prevista, livraison, prévue"
)
_PARENT = words(
    "parent, assembly, finished good, 모품목, 상위품목, 모품번, baugruppe, padre, pai, composé"
)
_COMPONENT = words(
    "component, components, child, ingredient, raw material, 자품목, 하위품목, 자품번, 구성품,"
    "komponente, komponenten, componente, composant"
)
A_PARENT = phrase(_PARENT, _ITEM | _CODE | JOINERS)
_IN_A_BILL = JOINERS | _COMPONENT | _PARENT | words("comp, item, bom, net, required, needed, unit")
_A_SHARE = words("%, percent, pct, percentage, factor, rate, allowance, 율, 률") | _IN_A_BILL
_LEAD = words(
    "lead, lead time, delivery time, deliv time, 리드타임, 조달기간, lieferzeit, beschaffungszeit,"
    "wiederbeschaffungszeit, wbz, lt, plazo de entrega, prazo de entrega, délai"
)
PERIODS = {
    "months": words("months, month, mo, m, monate, monat, meses, mes, mois, 개월"),
    "weeks": words("weeks, week, wks, wk, w, wochen, woche, semanas, semana, semaines, 주"),
    "working days": words(
        "working days, work days, business days, arbeitstage, arbeitstagen, werktage, werktagen,"
        "영업일"
    ),
    "days": words("days, day, d, calendar days, tage, tagen, tag, días, dias, jours, 일"),
}

_HEADERS = {
    "month": phrase(_WHEN | words("stichtag"), _EVENTS | JOINERS),
    "open_orders.month": phrase(_DUE, _OF_DUE),
    "receipts.month": phrase(
        _DUE | words("expected arrival"), _OF_DUE | words("receipt, arrival, 입고")
    ),
    "bom.item": re.compile(f"{A_PARENT.pattern}|{phrase(_ITEM, _CODE | JOINERS).pattern}"),
    "component": phrase(_COMPONENT, _ITEM | _CODE | JOINERS),
    "bom.quantity": re.compile(
        phrase(
            _COUNT | words("usage, 소요량, 사용량, einsatzmenge, consumo"),
            _IN_A_BILL | words("each, je, pro, por, par, extended, ext, total, cumulative"),
        ).pattern
        + rf"(?:\d+{any_of(UNITS)}?)?"
    ),
    "level": phrase(
        words("level, lvl, lev, 레벨, stufe, ebene, nivel, niveau"),
        words("bom, explosion, indent, no, auflösungs"),
    ),
    "scrap": phrase(
        words("scrap, waste, wastage, loss, shrinkage, 로스, 손실, ausschuss, merma, perda, rebut"),
        _A_SHARE,
    ),
    "yield": phrase(words("yield, 수율, ausbeute, rendimiento, rendimento, rendement"), _A_SHARE),
    "unit": phrase(
        words(
            "uom, um, un, unit, unit of measure, me, 단위, einheit, mengeneinheit, unidad, unité"
        ),
        words("base, stock, component, comp, code"),
    ),
    "material": phrase(_ITEM | _COMPONENT, _CODE | JOINERS),
    "lead_months": phrase(
        _LEAD,
        JOINERS.union(*PERIODS.values()) | words("purchase, supplier, vendor, planned, plan"),
    ),
    "max_supply": phrase(
        words("max supply, maximum supply, supply limit, supplier capacity"),
        _PER | words("monthly"),
    ),
    "order_multiple": phrase(
        words("order multiple, rounding value, order increment, 발주단위, rundungswert"),
        _COUNT,
    ),
    "ordered_on": re.compile(
        any_of(
            words(
                "order, ordered, sales order, so, booking, booked, created, document, doc, 수주,"
                "주문, auftrags, bestell, beleg"
            )
        )
        + any_of(_DATE | words("on, at, month"))
        + "|(?:fecha|data|date)(?:del?|do)?(?:pedido|commande)"
    ),
    "year": phrase(
        words("year, yr, 년, 연도, 년도, jahr, año, année"), words("id, calendar, 기준")
    ),
    "day": phrase(words("day, 일, tag, día, jour")),
    "item": phrase(_ITEM, _CODE | JOINERS),
    "headcount": phrase(
        words(
            "headcount, employees, workers, staff, workforce, 인원, 직원, 재직자, 종업원, 근로자,"
            "mitarbeiter, beschäftigte, personalbestand, belegschaft, empleados, plantilla,"
            "trabajadores, funcionários, empregados, colaboradores, efetivo, effectif, effectifs,"
            "salariés, employés"
        ),
        _PEOPLE | words("closing, ending, end, month, count, active, zahl, 월말, 기말, 재직"),
    ),
    "hires": phrase(
        words(
            "hires, hired, joiners, starters, 입사, 입사자, 채용, einstellungen, eintritte, altas,"
            "contrataciones, admissões, contratações, embauches"
        ),
        _PEOPLE | words("new, 신규, neu"),
    ),
    "quits": phrase(
        words(
            "quits, resignations, voluntary leavers, 자진퇴사, 자발적퇴사, 사직, eigenkündigungen,"
            "renuncias, bajas voluntarias, pedidos de demissão, démissions"
        ),
        _PEOPLE,
    ),
    "layoffs": phrase(
        words(
            "layoffs, laid off, redundancies, dismissals, 해고, 정리해고, entlassungen, despidos,"
            "dispensas, licenciements"
        ),
        _PEOPLE,
    ),
    "hours_worked": phrase(_HOURS, _WORKED | JOINERS),
    "overtime_hours": phrase(
        words(
            "overtime, ot, 잔업, 초과근무, 연장근로, überstunden, horas extra, horas extras,"
            "heures supplémentaires, heures sup"
        ),
        _HOURS | UNITS,
    ),
    "idle_hours": phrase(
        words("idle, 유휴, 대기, leerlauf, horas ociosas, heures chômées"),
        _HOURS | UNITS | words("time"),
    ),
    "production.hours": phrase(_HOURS | words("공수"), _WORKED | JOINERS),
    "calendar.hours": phrase(
        _HOURS,
        JOINERS
        | words(
            "work, working, regular, standard, worker, person, employee, month, h, 근무, 근로,"
            "소정, arbeits, soll, laborables, trabajo, trabalho, úteis, travail, ouvrées"
        ),
    ),
    "working_days": phrase(
        words(
            "working days, work days, business days, 근무일, 근무일수, 조업일수, 영업일수,"
            "arbeitstage, días laborables, días hábiles, dias úteis, jours ouvrés, jours travaillés"
        )
    ),
    "hire_date": phrase(
        _HIRED | words("join, entry date, eintritts, einstellungs, alta, contratación, entrée"),
        _DATE | JOINERS | words("on, original"),
    ),
    "leave_date": phrase(
        words(
            "leave date, leaving, left, termination, terminated, term date, exit, end, separation,"
            "last day, 퇴사, 퇴직, austritt, austritts, baja, salida, egreso, demissão,"
            "desligamento, saída, sortie, départ"
        ),
        _DATE | JOINERS | words("on, worked, employment"),
    ),
    "rehire_date": phrase(
        words(
            "rehire, rehired, rejoin, rejoining, reinstatement, 재입사, wiedereintritt,"
            "wiedereintritts, reingreso, readmissão, réembauche"
        ),
        _DATE | JOINERS | words("on, last, latest"),
    ),
    "person": re.compile(
        any_of(
            words(
                "employee, emp, empl, staff, person, personnel, worker, badge, payroll, pers,"
                "personal, mitarbeiter, 사원, 직원"
            )
        )
        + any_of(_CODE)
        + f"|{any_of(_CODE)}(?:del?|do)?(?:empleado|funcionario|employe|salarie)"
        + f"|{any_of(words('pernr, 사번, matrícula, matricule, legajo'))}"
    ),
    "reason": phrase(
        words("reason, 사유, grund, motivo, causa, motif, termination type, separation type"),
        JOINERS
        | words(
            "for, leave, leaving, termination, term, exit, separation, 퇴사, 퇴직, austritts, baja,"
            "salida, desligamento, saída, demissão, sortie, départ"
        ),
    ),
    "forecast.reason": phrase(
        words(
            "reason, why, comment, comments, note, notes, remark, remarks, assumption, 사유, 비고,"
            "grund, begründung, bemerkung, kommentar, motivo, comentario, motif, commentaire"
        ),
        JOINERS | words("for, forecast, override, change"),
    ),
    "supplier": phrase(
        words(
            "supplier, vendor, subcontractor, 공급처, 공급업체, 협력사, lieferant, proveedor,"
            "fornecedor, fournisseur"
        ),
        words("name, main, default, preferred, code, no"),
    ),
    "owner": phrase(
        words("owner, by, author, who, 담당자, 작성자, verantwortlich, responsable, responsável"),
        words("forecast, entered, given, set, changed, agreed"),
    ),
    "hours_per_unit": phrase(
        words(
            "hours per unit, hours/unit, hrs per unit, hrs/unit, standard hours, 공수, 표준공수,"
            "단위당 시간, stunden pro stück, stunden je stück, horas por unidad, horas por unidade,"
            "heures par unité"
        ),
        words("labor, labour, standard, h, hours"),
    ),
    "family": phrase(
        words(
            "family, product group, item group, material group, product line, category, 품목군,"
            "제품군, 품목그룹, warengruppe, produktgruppe, artikelgruppe, familia, categoría,"
            "famille"
        ),
        words("product, item, name, code"),
    ),
    "price": re.compile(
        f"{any_of(words('unit, sales, sale, selling, list, net, verkaufs, listen, 판매'))}{{0,2}}"
        + any_of(words("price, preis, precio, preço, prix, 판매가, 판매단가, 판매가격"))
        + any_of(CURRENCIES | words("in, each, per unit, de venta, de venda, de vente, unitaire"))
        + "{0,2}"
    ),
    "description": ITEM_NAME,
    "crew": phrase(words("crew, 작업조, kolonne, cuadrilla"), words("name")),
    "resource": phrase(
        words(
            "resource, work center, work centre, workstation, machine, crew, 설비, 작업장,"
            "arbeitsplatz, maschine, recurso, máquina, centro de trabajo, ressource"
        ),
        _CODE | words("name"),
    ),
    "routings.hours": phrase(_HOURS | words("공수"), words("per, unit, standard, run, h")),
    "setup_hours": phrase(
        words("setup, changeover, 준비시간, rüstzeit, preparación, preparação, réglage"),
        _HOURS | JOINERS | words("time, h, min, mins, minutes, std, tiempo, tempo, temps"),
    ),
    "holding_cost": phrase(
        words(
            "holding cost, carrying cost, 재고유지비, 보관비, lagerkosten, costo de almacenamiento,"
            "coste de almacenamiento, custo de estocagem, custo de armazenagem, coût de stockage"
        ),
        _PER,
    ),
    "backorder_cost": phrase(
        words(
            "backorder cost, backlog cost, shortage cost, 품절비용, 재고부족비, fehlmengenkosten,"
            "costo de faltante, coste de rotura, custo de falta, coût de rupture"
        ),
        _PER,
    ),
}

_TYPE = words("type, typ, art, kind, code, tipo, 구분, 유형")
_MOVEMENT = words(
    "movement, move, mvmt, mvt, entry, transaction, trans, txn, voucher, document, doc, posting,"
    "operation, 수불, 입출고, 이동, 거래, 전표, bewegungs, posten, buchungs, beleg, movimiento,"
    "movimento, mouvement"
)
MOVEMENT_TYPE = re.compile(
    f".*{any_of(_MOVEMENT)}{any_of(_TYPE)}{any_of(_NAME | words('text'))}?"
    f"|{any_of(_TYPE)}(?:de|of)?{any_of(_MOVEMENT)}|mvt|bwa(?:rt)?|billingtype|fakturaart"
    "|(?:dlv|del|delivery|bill|sa|doc|mv)ty?p?e?|(?:lf|fk|au)art|lieferart"
)
ANY_TYPE = re.compile(f".*{any_of(_TYPE - words('art, code') | words('transaction, movement'))}.*")
STATUS = re.compile(f".*{any_of(words('status, state, 상태, estado, situação, statut, état'))}")
UNIT_OF_MEASURE = phrase(
    words(
        "uom, um, udm, unit, unit of measure, bun, su, me, vme, 단위, einheit, mengeneinheit,"
        "unidad, unidade, unité, unidad de medida, unidade de medida, unité de mesure"
    ),
    words("base, sales, stock, order, code, 판매"),
)
IN_STOCK_UNITS = re.compile(
    "(stock|base)(qty|quantity)|(qty|quantity)base|.*(stock|base)(uom|unit).*|.*basis(me|menge).*"
)
BASE_QUANTITY = phrase(
    words(
        "base quantity, base qty, basis qty, per qty, per quantity, per, basismenge, bezugsmenge,"
        "bmsch, 기준수량, cantidad base, quantidade base, quantidade básica, quantité de base,"
        "process qty, process quantity"
    )
)
STILL_OPEN = mentions(
    "open, outstanding, remain, balance, backlog, undelivered, unshipped, to deliver, 미납,"
    "미출고, 잔, offen, rest, bestand, pendiente, pendente, saldo, reliquat, still to be,"
    "to be delivered, to be received, to receive, noch zu, 미입고"
)
GONE_OUT = mentions(
    "delivered, shipped, dispatched, fulfilled, actual, closed, complete, 출고, 완료, geliefert,"
    "erledigt, entregad, entregue, servid, livré, invoiced, faturad, facturad"
)
_A_PERIOD = words(
    "period, week, wk, quarter, periode, perioden, woche, wochen, semana, semaine, 주"
)
_OF_IT = _DATE | JOINERS | words("fiscal, accounting, on")
_BEGINS = "start, starting, begin, beginning, commencing, from, anfang, beginn, inicio, début, 시작"
_ENDS = "end, ending, ended, to, ende, fin, fim, 종료"
PERIOD_START, PERIOD_END = (phrase(words(side), _A_PERIOD | _OF_IT) for side in (_BEGINS, _ENDS))
EDGE_OF_PERIOD = re.compile(
    f"(?=.*{any_of(_A_PERIOD)})(?:{PERIOD_START.pattern}|{PERIOD_END.pattern})|weekof|w[ce]"
)
FISCAL_PERIOD = phrase(
    words("period, per, month, quarter, qtr, periode, periodo, quartal, trimestre, 기간, 월, 분기"),
    _CODE
    | words("fiscal, fisc, financial, accounting, posting, year, fy, buchungs, contable, 회계"),
)
FISCAL_YEAR = phrase(
    words(
        "fiscal year, fisc year, fiscal yr, financial year, fy, geschäftsjahr, gjahr, gj,"
        "wirtschaftsjahr, ejercicio, año fiscal, exercício, exercice, 회계연도, 회계년도"
    )
)
DAY_OF_ENTRY = mentions(
    "entry, entered, creat, posting, booked, order date, document date, erfass, angelegt, 등록,"
    "입력, creación, criação, saisie"
)
START_DATE = phrase(words("start, started"), _DATE | words("employment, on"))
"""A hire date, unless the file's figures show that it is the start of a period."""
REMARK = phrase(
    _NAME
    | words(
        "note, notes, comment, comments, remark, remarks, memo, 비고, 메모, bemerkung, kommentar,"
        "notas, comentario, observaciones, observação, commentaire"
    ),
    _ITEM | JOINERS,
)
PLACE = re.compile(
    ".*"
    + any_of(
        words(
            "warehouse, whs, location, loc, site, plant, store, bin, lot, batch, serial, depot,"
            "department, dept, center, centre, shift, team, customer, region, branch, employee,"
            "invoice, order, document, 창고, 공장, 부서, 거래처, lager, werk, abteilung, kunde,"
            "kostenstelle, charge, almacén, planta, cliente, armazém, filial, entrepôt, client"
        )
    )
    + f"(?:ort|{any_of(_CODE)})?"
)
"""A column whose numbers are codes that tell rows apart, and not figures."""
