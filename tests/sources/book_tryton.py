"""Books two simulated years into Tryton through its API, and prints Tryton's own monthly figures.

It runs in an environment of its own, with the database's address as its argument.
"""

import json
import random
import sys
from datetime import date, timedelta
from decimal import Decimal

from proteus import Model, Wizard, config

MONTHS = 24
USUAL = {"PUMP-1": 180, "00420": 96, "Ventil größe 2": 300}
draw = random.Random(0)


def main(address):
    session = config.set_trytond(address)
    session.skip_warning = True
    works = Works(session)
    months = list(last_months())
    works.employ(months)
    for first, last in months:
        works.book(first, last)
    works.order_steel(months)
    own = [works.own_figures(first, last) for first, last in months]
    json.dump({"months": own, "bill": works.own_bill()}, sys.stdout)


def last_months():
    now = date.today().year * 12 + date.today().month - 1
    firsts = [date(month // 12, month % 12 + 1, 1) for month in range(now - MONTHS, now + 1)]
    for at in range(MONTHS):
        yield firsts[at], firsts[at + 1] - timedelta(days=1)


def new(model, **values):
    record = Model.get(model)(**values)
    record.save()
    return record


def click(records, *buttons):
    for button in buttons:
        type(records[0]).click(records, button)


class Works:
    def __init__(self, session):
        self.session = session
        self.currency = new("currency.currency", name="Euro", code="EUR", symbol="€")
        wizard = Wizard("company.company.config")
        wizard.execute("company")
        wizard.form.party, wizard.form.currency = new("party.party", name="Works"), self.currency
        wizard.execute("add")
        session._context = Model.get("res.user").get_preferences(True, {})

        self.customer = new("party.party", name="Customer")
        self.at = {each.code: each for each in Model.get("stock.location").find([])}
        (self.unit,) = Model.get("product.uom").find([("name", "=", "Unit")])
        self.box = new(
            "product.uom",
            name="Box of 12",
            symbol="box",
            category=self.unit.category,
            factor=12,
            rate=round(1 / 12, 12),
            rounding=1,
            digits=0,
        )
        self.products = [self.product(code, producible=True) for code in USUAL]
        self.steel = self.product("STEEL", producible=False)
        pump, seal, _ = self.products
        self.bill(pump, (4, self.unit), [(self.steel, 1, self.box), (seal, 2, self.unit)])
        self.bill(pump, (1, self.unit), [(self.steel, 50, self.unit)])  # not its usual one
        self.bill(seal, (2, self.box), [(self.steel, 30, self.unit)])

    def product(self, code, producible):
        values = {"type": "goods", "default_uom": self.unit, "list_price": Decimal(50)}
        return new(
            "product.template", name=code, code=code, producible=producible, **values
        ).products[0]

    def bill(self, product, lot, inputs):
        bom = Model.get("production.bom")(name=product.code)
        for lines, entries in (bom.outputs, [(product, *lot)]), (bom.inputs, inputs):
            for entry in entries:
                line = lines.new()
                line.product = entry[0]
                line.quantity, line.unit = entry[1:]
        bom.save()
        product.boms.new(bom=bom)
        product.save()

    def order_steel(self, months):
        """2,400 have come since the last month closed, 1,200 are due, and 600 were called off."""
        today = date.today()
        click([self.purchase(2200, months[0][0]), self.purchase(200, today)], "do")
        self.purchase(100, today + timedelta(days=40))
        click([self.purchase(50, today)], "cancel")

    def purchase(self, boxes, day):
        move = Model.get("stock.move")(product=self.steel)
        move.from_location, move.to_location = self.at["SUP"], self.at["STO"]
        move.quantity, move.unit, move.planned_date = boxes, self.box, day
        move.effective_date = day if day <= date.today() else None
        move.unit_price, move.currency = Decimal(3), self.currency
        move.save()
        return move

    def own_bill(self):
        """What Tryton itself takes for a unit, going by an order of 24."""
        lines = []
        for product in (each for each in self.products if each.boms):
            order = Model.get("production")(warehouse=self.at["WH"], product=product)
            order.bom, order.quantity = product.boms[0].bom, 24
            lines += [
                (product.code, x.product.code, x.quantity * x.unit.factor / 24)
                for x in order.inputs
            ]
        return lines

    def employ(self, months):
        starts = [months[0][0] - timedelta(days=draw.randrange(1, 900)) for _ in range(20)]
        starts += [draw.choice(months)[draw.randrange(2)] for _ in range(6)]
        for number, start in enumerate(starts):
            end = (
                months[3 * number + 2][1] - timedelta(days=number % 2 * 11) if number < 7 else None
            )
            party = new("party.party", name=f"Simulated worker {number}")
            new("company.employee", party=party, start_date=start, end_date=end)

    def book(self, first, last):
        days = [first, first + timedelta(days=9), first + timedelta(days=19), last]
        click([self.production(day) for day in (first, last)], "wait", "assign_force", "run", "do")
        shipped = [self.shipment("out", day) for day in days]
        click(shipped, "wait", "assign_force", "pick", "pack", "do")
        click([self.shipment("out.return", days[2], share=0.03)], "receive", "do")
        click(
            [
                self.shipment("out", days[1]),
            ],
            "wait",
            "cancel",
        )
        click([self.production(days[1])], "cancel")
        self.shipment("out", days[2])  # left as a draft
        click([self.shipment("out", last)], "wait", "assign_force", "pick")  # never sent

    def shipment(self, kind, day, share=0.25):
        shipment = Model.get(f"stock.shipment.{kind}")(
            customer=self.customer, warehouse=self.at["WH"], planned_date=day, effective_date=day
        )
        is_return = kind == "out.return"
        moves = shipment.incoming_moves if is_return else shipment.outgoing_moves
        for product in self.products:
            move = self.fill(
                moves.new(), product, share, *(("CUS", "IN") if is_return else ("OUT", "CUS"))
            )
            move.unit_price, move.currency = Decimal(50), self.currency
        shipment.save()
        return shipment

    def production(self, day):
        production = Model.get("production")(warehouse=self.at["WH"], planned_date=day)
        production.effective_start_date = production.effective_date = day
        self.fill(production.inputs.new(), self.steel, 1, "STO", "PROD")
        for product in self.products:
            move = self.fill(production.outputs.new(), product, 0.52, "PROD", "STO")
            move.unit_price, move.currency = Decimal(30), self.currency
        production.save()
        return production

    def fill(self, move, product, share, source, target):
        units = USUAL.get(product.code, 500) * share * draw.uniform(0.8, 1.2)
        in_boxes = units > 24 and draw.random() < 0.4
        move.product, move.from_location, move.to_location = (
            product,
            self.at[source],
            self.at[target],
        )
        move.unit = self.box if in_boxes else self.unit
        move.quantity = round(units / 12 if in_boxes else units)
        return move

    def own_figures(self, first, last):
        def quantities(location, sign=1, **dates):
            with self.session.set_context(locations=[self.at[location].id], **dates):
                wanted = [] if location == "WH" else [("producible", "=", True)]
                products = Model.get("product.product").find(wanted)
                return {product.code: sign * product.quantity for product in products}

        with self.session.set_context(date=last):
            headcount = len(Model.get("company.employee").find([("active", "=", True)]))
        return {
            "month": f"{first:%Y-%m}",
            "sales": quantities("CUS", stock_date_start=first, stock_date_end=last),
            "production": quantities("PROD", -1, stock_date_start=first, stock_date_end=last),
            "stock": quantities("WH", stock_date_end=last),
            "workforce": {"": headcount},
        }


if __name__ == "__main__":
    main(sys.argv[1])
