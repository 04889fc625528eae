"""Order books as ERP systems export them. All the data is illustrative."""

import math
import re
import warnings
from pathlib import Path

import pytest
import xlsxwriter

import foundry
from foundry.files.scenario import written_out
from foundry.model.errors import InputError
from foundry.model.scenario import Order

BOOKS = Path(__file__).with_name("books")
PLANT = {
    "horizon": {"start": "2026-03-03 06:00", "end": "2026-03-03 22:00", "timezone": "UTC"},
    "furnaces": [{"id": "F1", "min_kw": 200, "max_kw": 2000}],
    "alloys": {name: {"kwh_per_t": 500} for name in ("grey", "ductile", "steel")},
    "tariff": {"energy_price": 0.1},
}


@pytest.fixture
def read(tmp_path):
    """Gives the rows without their details, and the warnings as one text."""

    def reader(book, kind="jobs", plant=PLANT, **options):
        if not isinstance(path := book, Path):
            (path := tmp_path / "book.csv").write_text(book, "utf-8")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", foundry.ReadingNote)
            root, faults = written_out(plant | {kind: {"file": str(path), **options}})
        if faults:
            raise InputError(*faults)
        keys = root.plain()
        rows = [{k: v for k, v in row.items() if k != "details"} for row in keys[kind]]
        return rows, " ".join(keys.get("warnings", {}).get(kind, ()))

    return reader


JOB = {"id": "A1", "alloy": "ductile", "tonnes": 2.5, "load_min": 15, "unload_min": 10}
JOB |= {"due": "2026-03-14 14:00"}


@pytest.mark.parametrize(
    "book",
    [
        "Order,Alloy,Qty,Load,Unload,Needed by\nA1,DUCTILE,2.5 t,15 min,10min,2026-03-14 14:00",
        "WO #,Grade,Qty,UoM,Charge time,Tap time,Required date,Time\n"
        "A1,Ductile,2500,KG,0:15,00:10:00,3/14/2026,2:00 PM",
        "JobNo,Alloy,HeatWeightKg,LoadTime (h),Unloading [s],DueDate\n"
        "A1,ductile,2500,0.25,600,2026-03-14T14:00",
        "Auftragsnr.;Material;Werkstoff;Einsatzgewicht in t;Chargierzeit;Abstichdauer;Gießtermin\n"
        "A1;4711;ductile;2,5;15;10;14.03.2026 14:00",
        "N° OF;Nuance;Poids (kg);Durée de chargement;Temps de déchargement;Date de livraison\n"
        "A1;ductile;2 500;15 mn;10';14/03/2026 14h00",
        "Nº de orden;Aleación;Peso;Tiempo de carga;Tiempo de descarga;Fecha de entrega\n"
        ";;kg;min;min;\nA1;ductile;2500;15;10;14/03/2026 14:00",
        "Commessa;Lega;Quantità (t);Tempo di carico;Tempo di scarico;Data consegna\n"
        "A1;ductile;2,5;15;10;14/03/2026 14:00",
        "NR ZLECENIA;GATUNEK;MASA [kg];CZAS ZAŁADUNKU;CZAS ROZLADUNKU;TERMIN\n"
        "A1;ductile;2500;15;10;2026-03-14 14:00",
    ],
)
def test_a_job_reads_the_same_under_any_headings(read, book):
    assert read(book) == ([JOB], "")


ORDER = {"id": "A1", "alloy": "grey", "pieces": 1600, "per_mould": 4, "mould_kg": 62}
ORDER |= {"scrap_percent": 4}


@pytest.mark.parametrize(
    "book",
    [
        "id,alloy,pieces,per_mould,mould_kg,scrap_percent\nA1,grey,1600,4,62,4",
        "Work order,Metal,Order qty,Qty open,Parts per mold,Pour wt (lb),Scrap rate\n"
        'A1,GREY,"2,000","1,600",4,136.6866025546,4%',
        "Fertigungsauftrag;Legierung;Stückzahl;Teile je Form;Kastengewicht;Ausschussquote\n"
        "A1;Grey;1.600;4;62 kg;4",
        "OF;Alliage;Quantité;Nombre d'empreintes;Poids de la grappe (t);Rebut (%)\n"
        "A1;grey;1 600;4;0,062;4",
        "Pedido;Aleación;Cantidad;Figuras;Peso por molde (kg);% rechazo\nA1;grey;1600;4;62;4",
        "Ordem;Liga;Qtde;Peças por molde;Peso vazado kg;Refugo %\nA1;grey;1600 un;4;62;0,04",
        # 4 pieces of 9.3 kg at a yield of 60% are 62 kg.
        "Order,Alloy,Pcs,Cavities,Piece weight (kg),Yield,Scrap %\nA1,grey,1600,4,9.3,60%,4",
        "Order,Alloy,Pcs,Cavities,Total weight (t),Yield,Scrap %\nA1,grey,1600,4,14.88,0.6,4",
    ],
)
def test_a_casting_order_reads_the_same_under_any_headings(read, book):
    (order,), said = read(book, "orders")
    assert (order, said) == (pytest.approx(ORDER), "")
    assert Order.model_validate(order).pieces == 1600


def test_a_workbooks_percentages_and_durations(read, tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "o.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["id", "alloy", "pieces", "mould_kg", "Scrap %", "Load"])
        sheet.write_row(1, 0, ["A1", "grey", 10, 62])
        sheet.write(1, 4, 0.04, book.add_format({"num_format": "0%"}))
        sheet.write(1, 5, 15 / 1440, book.add_format({"num_format": "h:mm"}))
    assert read(path, "orders")[0][0]["scrap_percent"] == 4
    assert read(path, "orders", units={"scrap_percent": "%"})[0][0]["scrap_percent"] == 0.04
    assert read(path, defaults={"energy_kwh": 900})[0][0]["load_min"] == 15


def test_a_count_of_moulds_is_no_count_per_mould(read):
    (by_moulds,), _ = read("id,alloy,Mould qty,kg/mould\nA,grey,30,62", "orders")
    (by_pieces,), _ = read("id,alloy,Qty to cast,Qty/mould,kg/mould\nA,grey,120,4,62", "orders")
    assert (by_moulds["pieces"], "per_mould" in by_moulds) == (30, False)
    assert (by_pieces["pieces"], by_pieces["per_mould"]) == (120, 4)


def test_orders_with_a_rate_go_to_the_one_line_that_needs_orders(read):
    plant = PLANT | {"lines": [{"id": "Disa"}, {"id": "Pipes", "draw_t_per_h": 2}]}
    orders, _ = read(
        "id,alloy,Pcs,mould_kg,Moulds/h\nA,grey,9,50,90\nB,grey,1,900,", "orders", plant
    )
    assert [order.get("line") for order in orders] == ["Disa", None]


def test_castings_are_counted_in_moulds(read):
    stated = {"columns": {"Weight (kg)": "mould_kg"}}
    for name, options in (("castings", {}), ("castings-weight-beside-pieces", stated)):
        orders, said = read(BOOKS / f"{name}.csv", "orders", **options)
        moulds = [math.ceil(order["pieces"] / order["per_mould"]) for order in orders]
        assert (moulds, said) == ([400, 200, 300, 300], "")
        assert sum(n * order["mould_kg"] for n, order in zip(moulds, orders, strict=True)) == 72_700


@pytest.mark.parametrize(
    ("book", "kind", "options", "question"),
    [
        ("castings-weight-beside-pieces.csv", "orders", {}, "of a mould, of a piece or of the"),
        ("castings-weight-beside-pieces.csv", "jobs", {}, "may be the weight of a casting"),
        ("castings.csv", "jobs", {}, "'Pieces' counts castings.*under orders:"),
        ("orders-kg-without-unit.xlsx", "jobs", {}, "no unit, and 2,860 is too much"),
        ("orders-kg-without-unit.xlsx", "jobs", {"columns": {"Peso Neto": "tonnes"}}, "no unit"),
        ("orders-with-closed-rows.csv", "jobs", {}, "'Quantity' has no unit"),
        ("id,tonnes\nA,2860", "jobs", {}, "would weigh 2,860 t"),
        ("id,Qty,Unit\nA,2,t\nB,40,pcs", "jobs", {}, ":3: '40' under 'Qty' cannot be in pieces"),
        ("id,tonnes,load_min\nA,2,15 kg", "jobs", {}, "cannot be in kg"),
        ("id,tonnes,load_min\nA,2,15:00", "jobs", {}, "looks like a time of day"),
        ("id,tonnes\nA,2", "jobs", {"units": {"tonnes": "kW"}}, "'tonnes' cannot be in kW"),
        ("id,tonnes\nA,2", "jobs", {"units": {"Tonnen": "kg"}}, "no column 'Tonnen'"),
        ("id,tonnes\nA,2", "jobs", {"where": {"State": "open"}}, "no column 'State'"),
        ("id,tonnes\nA,2", "jobs", {"where": {"tonnes": "> 5"}}, "where leaves no row"),
        ("id,tonnes\nA,2", "jobs", {"where": {"tonnes": "> big"}}, "is no test"),
        ("id,tonnes\nA,2", "jobs", {"defaults": {"aloy": "grey"}}, "Did you mean 'alloy'"),
        ("id,pieces,mould_kg\nA,2,50", "orders", {}, "no column gives alloy"),
    ],
)
def test_what_cannot_be_told_is_asked(read, book, kind, options, question):
    with pytest.raises(InputError, match=question):
        read(book if "\n" in book else BOOKS / book, kind, **options)


def test_a_unit_an_id_of_two_columns_and_chosen_rows(read):
    in_kg = {"units": {"Peso Neto": "kg"}}
    jobs, said = read(BOOKS / "orders-kg-without-unit.xlsx", **in_kg)
    assert sum(job["tonnes"] for job in jobs) == pytest.approx(7.06)
    assert "stands beside a count, 'Solicitado'" in said
    book = BOOKS / "orders-order-and-position-kg.xlsx"
    jobs, _ = read(book, **in_kg)
    assert [job["id"] for job in jobs] == ["7001-10", "7001-20", "7002-10", "7003-10"]
    assert sum(job["tonnes"] for job in jobs) == pytest.approx(8.49)
    columns = {"Pos.": "id", "Pedido": "id", "Solicitado": "details"}
    jobs, said = read(book, **in_kg, columns=columns, where={"Por fundir": "> 0"})
    assert ([job["id"] for job in jobs], said) == (["10-7001", "20-7001", "10-7003"], "")
    assert sum(job["tonnes"] for job in jobs) == pytest.approx(6.69)


def test_only_the_pieces_that_are_left_are_cast(read):
    book = "Order,Alloy,Ordered,Remaining,Net weight\nA,grey,10,4,500\nB,grey,5,0,100"
    options = {"columns": {"Net weight": "order_kg"}, "defaults": {"yield_percent": 50}}
    # A piece weighs 50 kg, and its mould twice that.
    orders = [{"id": "A", "alloy": "grey", "pieces": 4, "mould_kg": 100}]
    assert read(book, "orders", **options) == (orders, "")


ROWS = """id,tonnes,State,Plant,due
A,1,Open,01,2026-03-03 12:00
B,2,done,1,2026-03-03 22:00
C,3,,2,2026-03-04 12:00
D,4,Open (late),2,
"""


@pytest.mark.parametrize(
    ("where", "ids"),
    [
        ({"State": "OPEN"}, "A"),
        ({"state": ["open*", "empty"]}, "ACD"),
        ({"State": ["not Done", "not empty"]}, "AD"),
        ({"Plant": 1}, "AB"),
        ({"tonnes": ["> 1", "<= 3"], "Plant": "2"}, "C"),
        ({"due": "<= end"}, "ABD"),
        ({"due": "> 2026-03-03"}, "CD"),
    ],
)
def test_rows_are_chosen_by_value(read, where, ids):
    assert "".join(job["id"] for job in read(ROWS, where=where)[0]) == ids


def test_defaults_and_other_names_fill_in_what_an_erp_lacks(read):
    options = {"units": {"Quantity": "kg"}, "defaults": {"alloy": "GG25", "load_min": "0.5 h"}}
    options |= {"rename": {"gg 25": "grey"}, "where": {"State": "Confirmed"}}
    jobs, said = read(BOOKS / "orders-with-closed-rows.csv", **options)
    same = {"alloy": "grey", "load_min": 30}
    assert jobs == [{"id": "MO/3", "tonnes": 0.7} | same, {"id": "MO/4", "tonnes": 0.8} | same]
    assert not said


@pytest.mark.parametrize(
    ("book", "kind", "warning"),
    [
        ("id,tonnes,Leveransdag\nA,2,2026-03-03", "jobs", "read as due.*'Leveransdag'"),
        ("id,tonnes,Delivery week\nA,2,W10", "jobs", "read as due"),
        ("id,tonnes,Lastning\nA,2,15", "jobs", "loading and unloading take no time"),
        ("id,tonnes,load_min,Drain (min)\nA,2,5,1", "jobs", "unloading takes no time"),
        ("id,tonnes,State\nA,2,Cancelled\nB,2,Open", "jobs", r"1 of 2.*\[not Cancelled\]"),
        ("id,Weight (t),Pieces\nA,2,40", "jobs", "beside a count"),
        ("id,tonnes,Pieces\nA,0.1,40", "jobs", "beside a count"),
        ("id,Qty\nA,2\nB,4", "jobs", "'Qty' has no unit"),
        ("id,tonnes,Deadline,Termin\nA,2,12:00,14:00", "jobs", "'Termin' could be meant"),
        ("id,alloy,pieces,Piece weight (kg)\nA,grey,9,20", "orders", "without gating"),
        ("id,alloy,pieces,Mould weight\nA,grey,9,1.2", "orders", "read in kg"),
        ("id,alloy,pieces,mould_kg,Scrap\nA,grey,90,20,12", "orders", "may count pieces"),
    ],
)
def test_what_may_make_nonsense_is_a_warning(read, book, kind, warning):
    assert re.search(warning, read(book, kind)[1])


@pytest.mark.parametrize(
    ("book", "options"),
    [
        ("id,tonnes,Customer,Part no,Priority,Temperature\nA,2,Acme,46095,5,1450", {}),
        ("id,Heat weight (t),Pieces\nA,2,40", {}),
        ("id,energy_kwh,Qty\nA,900,40", {}),
        ("id,energy_kwh,Net weight,Gross weight (kg)\nA,900,850,4", {}),
        ("id,tonnes,Created\nA,2,2026-02-01", {"columns": {"Created": "details"}}),
        ("id,tonnes,due,Created\nA,2,12:00,2026-02-01", {}),
    ],
)
def test_other_columns_are_no_warning(read, book, options):
    assert read(book, **options)[1] == ""


@pytest.mark.parametrize(
    ("rows", "ids"),
    [
        ("A,grey,1\nB,grey,2\nTotal grey,,3\nC,steel,4\nTotal steel,,4\nGrand total,,7", "A B C"),
        ("A,grey,1\nB,grey,2\n,,3", "A B"),
        ("A,grey,1\nB,grey,2\nSumme:,2 Aufträge,3", "A B"),
        ("A,grey,1\nB,grey,2\nTotal,grey,5", "A B Total"),
        ("A,grey,1\nTOTAL 7,grey,1", "A TOTAL 7"),
    ],
)
def test_a_row_is_left_out_as_a_total_only_if_it_is_one(read, rows, ids):
    assert " ".join(job["id"] for job in read(f"id,alloy,tonnes\n{rows}")[0]) == ids
