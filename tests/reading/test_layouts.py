"""One instance of each family, as people and their programs write it."""

import pytest
from support import read, source_of

from tpstream import InputError
from tpstream.problems import read_source


def account_of(family, text, **options):
    source = source_of(family, text, **options)
    return read_source(family, source, lambda warning: None), source.account


def assert_warned(account, phrases):
    """One warning for each phrase, and no other."""
    phrases = phrases.split("|") if phrases else []
    assert len(account.warnings) == len(phrases), account.warnings
    assert all(any(phrase in warning for warning in account.warnings) for phrase in phrases), account.warnings


def cases(table):
    return pytest.mark.parametrize(("text", "warned", "options"), [pad(case) for case in table.values()], ids=table)


def pad(case):
    case = (case,) if isinstance(case, str) else case
    return (*case, *("", {})[len(case) - 1 :])


ROWS = "3,2,4\n1,5,2\n4,1,3\n7,2,6\n"
JOBS = "coat,3,2,4\nshirt,1,5,2\nscarf,4,1,3\nhat,7,2,6\n"


def labelled(labels, rows=ROWS):
    return "".join(f"{label},{row}\n" for label, row in zip(labels.split(","), rows.split(), strict=True))


COLUMNS = "3,1,4,7\n2,5,1,2\n4,2,3,6"
FLOW = {
    "plain": "job,cut,sew,pack\n" + JOBS,
    "blanks": ("job,cut,sew,pack\n" + JOBS).replace(",", " "),
    "aligned": "Job      Machine 1  Machine 2  Machine 3\n" + labelled("Job 1,Job 2,Job 3,Job 4").replace(",", "   "),
    "no names": "M1,M2,M3\n" + ROWS,
    "numbered jobs": "Lot no,cut,sew,pack\n" + labelled("101,102,103,104"),
    "scattered numbers": "Ticket,cut,sew,pack\n" + labelled("17,5,88,41"),
    "numbered machines": "job,1,2,3\n" + JOBS,
    "pandas": ",M1,M2,M3\n" + labelled("0,1,2,3"),
    "pandas twice": "Unnamed: 0,job,cut,sew,pack\n" + labelled("0,1,2,3", JOBS),
    "pandas with no headings": (",0,1,2\n" + labelled("0,1,2,3"), "each row is taken for a job"),
    "R": '"","job","cut","sew","pack"\n' + labelled('"1","2","3","4"', JOBS),
    "R's table": ('"cut","sew","pack"\n' + labelled('"1","2","3","4"')).replace(",", " "),
    "no header": (JOBS, "each row is taken for a job"),
    "no header, J1": labelled("J1,J2,J3,J4"),
    "machines down": ",J1,J2,J3,J4\n" + labelled("M1,M2,M3", COLUMNS),
    "machines down, no header": labelled("Machine A,Machine B,Machine C", COLUMNS),
    "machines down, no names": "Job 1,Job 2,Job 3,Job 4\n" + COLUMNS,
    "textbook": "Job,1,2,3,4\n" + labelled("M1,M2,M3", COLUMNS),
    "corner": "Machine \\ Job,a,b,c,d\n" + labelled("p,q,r", COLUMNS),
    "trades down": (",coat,shirt,scarf,hat\n" + labelled("Cutting,Sewing,Packing", COLUMNS), "taken for a machine"),
    "dates below": ("machine,a,b,c,d\n" + labelled("p,q,r", COLUMNS) + "Due date,9,9,8,7", "'Due date' is not used"),
    "other columns": (
        "job,Order ID,cut,sew,pack,Due (days),Notes\n" + "".join(f"{r[:-6]},9{r[-6:]},30,x\n" for r in JOBS.split()),
        "'Order ID'|'Due (days)'|'Notes'",
    ),
    "a sum": ("job,cut,sew,pack,Gesamt\na,3,2,4,9\nb,1,5,2,8\nc,4,1,3,8\nd,7,2,6,15", "sum of the others"),
    "units": "job,cut (s),sew (s),pack (s)\n" + JOBS,
    "units below": "job,cut,sew,pack\n,min,min,min\n" + JOBS,
    "units in cells": "job,cut,sew,pack\n" + JOBS.replace("\n", " min\n"),
    "clock times": "job,cut,sew,pack\na,0:03,0:02,0:04\nb,0:01,0:05,0:02\nc,0:04,0:01,0:03\nd,0:07,0:02,0:06",
    "chat": (
        "Here is a shop:\n\n| Job | Cut | Sew | Pack |\n|:--|--:|--:|--:|\n"
        + "".join(f"| **{row.replace(',', '** | ', 1).replace(',', ' | ')} |\n" for row in JOBS.split())
        + "\nShall I add more?",
        "footer",
    ),
    "fence": f"Sure, here it is:\n```csv\njob,cut,sew,pack\n{JOBS}```\nGood luck!",
    "rows chosen": (ROWS, "", {"layout": "job-rows"}),
    "columns chosen": (COLUMNS, "", {"layout": "machine-rows"}),
    "names chosen": ("Kunde,a,b,c\n" + labelled("1,2,3,4"), "", {"columns": "job=Kunde"}),
    "machines chosen": (
        "job,pack,release,sew\na,4,3,2\nb,2,1,5\nc,3,4,1\nd,6,7,2",
        "",
        {"columns": "machines=release+sew+pack"},
    ),
    "ignored": ("job,cut,sew,pack,zone\n" + JOBS.replace("\n", ",1\n"), "", {"ignore": "zone"}),
    "sizes": "4 3\n" + ROWS.replace(",", " "),
}


@cases(FLOW)
def test_flow_shops(text, warned, options):
    shop, account = account_of("flowshop", text, **options)
    assert (shop.times / shop.scale).tolist() == [[3, 2, 4], [1, 5, 2], [4, 1, 3], [7, 2, 6]]
    assert_warned(account, warned)


def test_columns_in_different_units_are_converted():
    assert read("flowshop", "job,cut (min),dry (h)\na,30,1.5\nb,10,2").times.tolist() == [[30, 90], [10, 120]]
    assert read("flowshop", "job,C,D,H,M\na,1,2,3,4").times.tolist() == [[1, 2, 3, 4]]


def test_a_square_under_its_sizes_runs_as_the_option_says():
    for layout, times in ("job-rows", [[1, 2], [3, 4]]), ("machine-rows", [[1, 3], [2, 4]]):
        assert read("flowshop", "2 2\n1 2\n3 4", layout=layout).times.tolist() == times


OPERATIONS = "door,saw,3\ndoor,paint,2\nshelf,paint,4\nshelf,saw,1\n"
STEPS = "door,{0}1,saw,3\nshelf,{0}2,saw,1\nshelf,{0}1,paint,4\ndoor,{0}2,paint,2\n"
JOB = {
    "plurals": "Jobs,Machines,Durations\n" + OPERATIONS,
    "endings": "order_no,work_center_id,processing_time_min\n" + OPERATIONS,
    "camel case": "JobID,MachineName,EstimatedDuration\n" + OPERATIONS,
    "operation_id": "job_id,operation_id,machine_id,time\n" + STEPS.format(""),
    "named steps": "job,Op,machine,time\n" + STEPS.format("Op"),
    "tasks": "job,task,machine,time\n" + STEPS.format(""),
    "no header": (OPERATIONS, "no header"),
    "merged cells": ("job,machine,time\ndoor,saw,3\n,paint,2\nshelf,paint,4\n,saw,1", "job above"),
    "chosen": ("Auftrag,Platz,Zeit\n" + OPERATIONS, "", {"columns": 'machine=Platz,duration="Zeit"'}),
    "by number": (OPERATIONS, "", {"columns": {"job": 1, "machine": 2, "duration": 3}}),
    "ends of rows": "2 2\n0 3 1 2 -1 -1\n1 4 0 1 -1 -1\n",
    "two matrices": "2 2\n3 2\n4 1\n1 2\n2 1\n",
    "high machine numbers": "2 90000\n7 3 89999 2\n89999 4 7 1\n",
}


@cases(JOB)
def test_job_shops(text, warned, options):
    shop, account = account_of("jobshop", text, **options)
    assert (shop.lengths.tolist(), shop.machines.tolist(), shop.times.tolist()) == ([2, 2], [0, 1, 1, 0], [3, 2, 4, 1])
    assert_warned(account, warned)


ITEMS = "tent,30,4\nstove,12,1\nrope,7,2\n"
NINE = {"capacity": 9}
SACK = {
    "plurals": ("Items,Profits,Weights\n" + ITEMS, "", NINE),
    "qualified": ("item_name,Item value (EUR),weight_kg\n" + ITEMS, "", NINE),
    "letters": ("v,w\n30,4\n12,1\n7,2", "", NINE),
    "currency": ("item,value,weight\ntent,$30,4 kg\nstove,$12.00,1 kg\nrope,$7,2 kg", "", NINE),
    "across": ("item,tent,stove,rope\nvalue,30,12,7\nweight,4,1,2", "", NINE),
    "savetxt": ("# value weight\n3.0e+01 4.0e+00\n1.2e+01 1.0e+00\n7.0e+00 2.0e+00", "", NINE),
    "printed frame": (
        "    name  value  weight\n0   tent     30       4\n1  stove     12       1\n2   rope      7       2",
        "",
        NINE,
    ),
    "index": (",name,value,weight\n" + labelled("0,4,9", ITEMS), "", NINE),
    "psql": (
        " item | value | weight\n------+-------+------\n" + ITEMS.replace(",", " | ") + "(3 rows)",
        "footer",
        NINE,
    ),
    "capacity above": "Capacity:,9\n\nitem,value,weight\n" + ITEMS,
    "capacity beside": "item,value,weight,capacity\ntent,30,4,9\nstove,12,1\nrope,7,2",
    "capacity overridden": ("Capacity,5\nitem,value,weight\n" + ITEMS, "'Capacity 5' is taken for a title", NINE),
    "row put in a comment": ("item,value,weight\n# axe,9,9\n" + ITEMS, "line 2", NINE),
    "rivals": ("item,value,size,cost\n" + ITEMS.replace("\n", ",1\n"), "--columns weight=cost", NINE),
    "rival chosen": (
        "item,value,cost,size\n" + ITEMS.replace("\n", ",1\n"),
        "",
        NINE | {"columns": "weight=cost", "ignore": ["SIZE"]},
    ),
    "numbers first": ("risk,value,weight\n5,30,4\n2,12,1\n8,7,2", "'risk'", NINE),
    "twins": ("item,value,weight,weight\n" + ITEMS.replace("\n", ",1\n"), "", NINE | {"ignore": 4}),
    "no header": (ITEMS, "", NINE | {"columns": "value=2,weight=3"}),
    "json": '{"value": [30, 12, 7], "weight": [4, 1, 2], "capacity": 9}',
    "captions": "# profit weight\n3 9\n30 4\n12 1\n7 2",
}


@cases(SACK)
def test_knapsacks(text, warned, options):
    sack, account = account_of("knapsack", text, **options)
    assert (sack.profits.tolist(), sack.weights.tolist(), sack.capacity) == ([30, 12, 7], [4, 1, 2], 9)
    assert_warned(account, warned)


def test_the_digits_of_floats_are_rounded_so_that_what_fits_still_fits():
    sack = read("knapsack", "value,weight\n" + f"{1 / 3},{2 / 3}\n" * 30 + f"1,{0.1 + 0.2}", capacity=20.3)
    assert sack.weights.sum() <= sack.capacity < sack.weights.sum() + 100
    assert sack.profits[0] / sack.scale == pytest.approx(1 / 3, rel=1e-10)


FULL = "0,3,5,4\n3,0,7,6\n5,7,0,2\n4,6,2,0"
MATRIX = {
    "pandas": ",0,1,2,3\n" + labelled("0,1,2,3", FULL),
    "pandas with no index": "0,1,2,3\n" + FULL,
    "names and an index": ",a,b,c,d\n" + labelled("0,1,2,3", FULL),
    "an index and names": ",city,a,b,c,d\n" + labelled("0,1,2,3", labelled("a,b,c,d", FULL)),
    "R": '"","V1","V2","V3","V4"\n' + labelled('"1","2","3","4"', FULL),
    "R's names": ",New.York,b,c,d\n" + labelled("New York,b,c,d", FULL),
    "no corner": ("a,b,c,d\n" + labelled("a,b,c,d", FULL)).replace(",", " "),
    "cities X and Y": ",W,X,Y,Z\n" + labelled("W,X,Y,Z", FULL),
    "dashes on the diagonal": FULL.replace("0", "-"),
    "blank diagonal": (FULL.replace("0", ""), "", {"header": False}),
    "endless diagonal": FULL.replace("0", "inf"),
    "title": "Distances in km\n" + FULL,
    "labelled by numbers": ("0,1,2,3,4\n" + labelled("1,2,3,4", FULL), "", {"header": True}),
    "lower": "0\n3,0\n5,7,0\n4,6,2,0",
    "lower, blanks": "4\n0\n3 0\n5 7 0\n4 6 2 0",
    "lower, no diagonal": "3\n5 7\n4 6 2",
    "lower, names": "a,0\nb,3,0\nc,5,7,0\nd,4,6,2,0",
    "lower, NA": ",a,b,c,d\na,NA,NA,NA,NA\nb,3,NA,NA,NA\nc,5,7,NA,NA\nd,4,6,2,NA",
    "lower, zeros": ("0,0,0,0\n3,0,0,0\n5,7,0,0\n4,6,2,0", "mirrors"),
    "R's dist": "  a b c\nb 3\nc 5 7\nd 4 6 2",
    "upper": ",a,b,c,d\na,0,3,5,4\nb,,0,7,6\nc,,,0,2\nd,,,,0",
    "upper, from the left": "0 3 5 4\n0 7 6\n0 2\n0",
    "upper, no diagonal": "3,5,4\n7,6\n2",
    "upper, textbook": ",b,c,d\na,3,5,4\nb,,7,6\nc,,,2",
    "roads": "from,to,km\na,b,3\na,c,5\na,d,4\nb,c,7\nb,d,6\nd,c,2",
    "json": "[[0,3,5,4],[3,0,7,6],\n[5,7,0,2],[4,6,2,0]]",
    "odd diagonal": (FULL.replace("0", "9", 1), "diagonal"),
}


@cases(MATRIX)
def test_matrices(text, warned, options):
    tsp, account = account_of("tsp", text, **options)
    assert tsp.matrix.tolist() == [[0, 3, 5, 4], [3, 0, 7, 6], [5, 7, 0, 2], [4, 6, 2, 0]]
    assert_warned(account, warned)


XY = "0,0\n3,0\n3,4\n0,4"
POINTS = {
    "bare": XY,
    "counted": "4\n" + XY.replace(",", " "),
    "numbered": labelled("1,2,3,4", XY),
    "named": labelled("a,b,c,d", XY),
    "savetxt": "# x,y\n" + XY,
    "qualified": "Stops,X coords (m),Y coords (m)\n" + labelled("a,b,c,d", XY),
    "across": "x,0,3,3,0\ny,0,0,4,4",
    "demand": ("x,y,demand\n" + XY.replace("\n", ",1\n"), "'demand'"),
    "chosen": ("Ort,Ost,Nord\n" + labelled("a,b,c,d", XY), "", {"columns": "x=Ost,y=Nord"}),
}


@cases(POINTS)
def test_points(text, warned, options):
    tsp, account = account_of("tsp", text, **options)
    assert (tsp.metric, tsp.points.tolist()) == ("EUC_2D", [[0, 0], [3, 0], [3, 4], [0, 4]])
    assert_warned(account, warned)


def tsplib(metric, points, more=""):
    nodes = "".join(f"{number} {point}\n" for number, point in enumerate(points.split(","), 1))
    return f"DIMENSION: 3\nEDGE_WEIGHT_TYPE: {metric}\n{more}NODE_COORD_SECTION\n{nodes}"


@pytest.mark.parametrize(
    ("text", "warned"),
    [
        (tsplib("EUC_2D", "0 0,3 0,3 4"), ""),
        (tsplib("EUC_2D", "0 0,.3 0,.3 .4"), "wipes out"),
        (tsplib("CEIL_2D", "48.1 2.1,48.2 2.3,48.3 2.2"), "wipes out"),
        (tsplib("GEO", "48.51 2.21,52.31 13.24,41.54 12.30"), ""),
        (tsplib("GEO", "48.86 2.35,52.52 13.40,41.90 12.50"), "decimal degrees"),
        (tsplib("GEO", "100 0,3 0,3 4"), "cannot be such degrees"),
        (tsplib("EUC_2D", "0 0,3 0,3 4", "CAPACITY: 5\n"), "CAPACITY"),
    ],
)
def test_doubtful_tsplib_files(text, warned):
    assert_warned(account_of("tsp", text)[1], warned)


CITIES = "48.86,2.35\n52.52,13.41\n41.91,12.49\n50.85,4.35"


@pytest.mark.parametrize(
    ("family", "text", "options"),
    [
        ("flowshop", ROWS, [{"layout": "job-rows"}, {"layout": "machine-rows"}]),
        ("flowshop", "2 2\n1 2\n3 4", [{"layout": "job-rows"}, {"layout": "machine-rows"}]),
        ("flowshop", "Kunde,a,b,c\n" + labelled("1,2,3,4"), [{"columns": "job=Kunde"}, {"columns": "job="}]),
        ("flowshop", "coat,1,2,3\nshirt,4,1,2", [{"header": True}, {"header": False}]),
        ("knapsack", "5,4\n6,5\n7,6", [{"columns": "value=1,weight=2"}, {"columns": "weight=1,value=2"}]),
        ("tsp", "1 0 0\n2 3 0\n3 3 4", [{"layout": "matrix"}, {"columns": "name=1,x=2,y=3"}]),
        ("tsp", "1,2\n3,4", [{"layout": "matrix"}, {"layout": "points"}]),
        ("tsp", FULL.replace("0", ""), [{"header": True}, {"header": False}]),
        ("tsp", CITIES, [{"layout": "points"}, {"layout": "lat-lon"}]),
    ],
)
def test_a_doubt_is_refused_with_the_options_that_settle_it(family, text, options):
    capacity = NINE if family == "knapsack" else {}
    with pytest.raises(InputError, match="could be read as") as refusal:
        read(family, text, **capacity)
    for ((name, value),) in (option.items() for option in options):
        assert {True: "(--header)", False: "(--no-header)"}.get(value, f"(--{name} {value})") in str(refusal.value)
    one, other = (repr(read(family, text, **capacity, **option)) for option in options)
    assert one != other


@pytest.mark.parametrize(
    ("family", "text", "options", "cause"),
    [
        ("jobshop", "job,machine,Zeit\n" + OPERATIONS, {}, "no column for the duration.*'Zeit'.*--columns duration="),
        ("flowshop", "job,machine,Zeit\n" + OPERATIONS, {}, "no column for the duration"),
        ("jobshop", "job,machine,setup time\n" + OPERATIONS, {}, "no column for the duration"),
        ("jobshop", tsplib("EUC_2D", "0 0,3 0,3 4"), {}, "family tsp$"),
        ("knapsack", "Ding,Nutzen,Last\n" + ITEMS, NINE, "no column for the value or the weight"),
        ("knapsack", 'item,value,weight,note\na,1,2,"big\nb,3,4,small\n', NINE, "line 2: a quote is left open"),
        ("knapsack", "item,value,weight\na,1,2 kg\nb,3,4 g", NINE, "line 3: .*mixes the units"),
        ("knapsack", "item,value,weight\n" + ITEMS + "Summe,49,7", NINE, "looks like a sum"),
        ("knapsack", "item,value,weight\n" + ITEMS + "axe", NINE, "line 5: expected a value"),
        ("knapsack", "item,value,weight\n" + ITEMS, NINE | {"columns": "wieght=value"}, "did you mean weight"),
        ("knapsack", "item,value,weight\n" + ITEMS, NINE | {"columns": "name=thing"}, "'thing' is no column"),
        ("knapsack", "item,value,weight\n" + ITEMS, NINE | {"columns": "weight=mass"}, "'mass' is no column"),
        ("knapsack", "item,value,weight\n" + ITEMS, NINE | {"columns": "weight"}, "PART=HEADING"),
        ("knapsack", "item,value,weight\na,1e15,1\nb,0.05,1", NINE, "too many decimals"),
        ("flowshop", FLOW["plain"], {"ignore": "cut,sow"}, "--ignore 'sow'"),
        ("flowshop", FLOW["plain"], {"layout": "job-row"}, "did you mean job-rows"),
        ("flowshop", FLOW["plain"], NINE, "knapsack family only"),
        ("flowshop", "job,cut (min),dry (h),pack\na,1,2,3", {}, "'pack' has none"),
        ("flowshop", "job,cut,sew\na,1,\nb,2,3", {}, "line 2: expected a time"),
        ("tsp", tsplib("EUC_2D", "0 0,3 0,3 4"), {"columns": "x=2"}, "no columns"),
        ("tsp", "Ort,Ost,Nord\n" + labelled("a,b,c,d", XY), {}, "no column for the x or the y"),
        ("tsp", "name,lat,lom\n" + labelled("a,b,c,d", XY), {}, "no column for the lon"),
        ("tsp", FULL[:-4], {}, "line 4: expected a square matrix"),
        ("tsp", "from,to,km\na,b,3\na,c,5", {}, "'b' and 'c' have none"),
        ("tsptw", "name,x,y\na,0,0", {}, "no column for the latest"),
    ],
)
def test_a_refusal_names_the_likeliest_cause(family, text, options, cause):
    with pytest.raises(InputError, match=cause):
        read(family, text, **options)
