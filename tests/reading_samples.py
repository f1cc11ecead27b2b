"""One instance of each family, as people and their programs write it: text, the warnings it gets, and options."""

import bz2
import gzip
import io
import lzma
import zipfile

import openpyxl
import pytest
from support import source_of

from tpstream.problems import read_source


def account_of(family, text, **options):
    source = source_of(family, text, **options)
    return read_source(family, source, lambda warning: None).instance, source.account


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
    "unknown heading": ("Garment,cut,sew,pack\n" + labelled("101,102,103,104"), "taken for names"),
    "unlike the machines": ("Serial,M1,M2,M3\n" + labelled("17,5,88,41"), "taken for names"),
    "numbers last": (
        "cut,sew,pack,Task,Order value\n3,2,4,1,9\n1,5,2,2,9\n4,1,3,3,8\n7,2,6,4,7",
        "'Task'|'Order value'",
    ),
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
    "capacity below": "item,value,weight\n" + ITEMS + "\nCapacity,,9",
    "called a total": ("item,value,weight\n" + ITEMS.replace("tent", "Total Recall"), "if it is a sum", NINE),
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

FULL = "0,3,5,4\n3,0,7,6\n5,7,0,2\n4,6,2,0"

MATRIX = {
    "pandas": ",0,1,2,3\n" + labelled("0,1,2,3", FULL),
    "pandas with no index": "0,1,2,3\n" + FULL,
    "names and an index": ",a,b,c,d\n" + labelled("0,1,2,3", FULL),
    "an index and names": ",city,a,b,c,d\n" + labelled("0,1,2,3", labelled("a,b,c,d", FULL)),
    "R": '"","V1","V2","V3","V4"\n' + labelled('"1","2","3","4"', FULL),
    "R's names": ",New.York,b,c,d\n" + labelled("New York,b,c,d", FULL),
    "no corner": ("a,b,c,d\n" + labelled("a,b,c,d", FULL)).replace(",", " "),
    "notes": (",a,b,c,d,Notes\n" + labelled("a,b,c,d", FULL.replace("\n", ",far\n")), "'Notes'"),
    "demand ignored": (",load,a,b,c,d\n" + labelled("a,b,c,d", labelled("1,2,3,4", FULL)), "", {"ignore": "load"}),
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


def tsplib(metric, points, more=""):
    nodes = "".join(f"{number} {point}\n" for number, point in enumerate(points.split(","), 1))
    return f"DIMENSION: 3\nEDGE_WEIGHT_TYPE: {metric}\n{more}NODE_COORD_SECTION\n{nodes}"


SOLOMON = """C0

VEHICLE
NUMBER     CAPACITY
  25         200

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0      0      0      0    240     0
    1      3      0     10     60     90    10
    2      3      4     20      0     30    30
"""
PLACES = {
    "plain": "name,x,y,earliest,latest,service time\nyard,0,0,0,240,0\na,3,0,60,90,10\nb,3,4,0,30,30",
    "depot last": "stop;x;y;ready;due;service\na;3;0;60;90;10\nb;3;4;;30;30\nDepot;0;0;;240;",
    "hours": ("x,y,opens (h),closes (h),service_min\n0,0,8,12,0\n3,0,9,9.5,10\n3,4,8,8.5,30", "--speed"),
    "times of day": (
        "name,x,y,from,to,service\nyard,0,0,8:00,12:00 PM,0\na,3,0,09:00,09:30,10\nb,3,4,8:00,8:30,30",
        "--speed",
    ),
    "dates": (
        "x,y,earliest,latest,service\n0,0,{0}08:00,{0}12:00,0:00\n6,0,{0}09:00,{0}09:30,0:10\n6,8,{0}08:00,{0}08:30,0:30".format(
            "2027-03-01 "
        ),
        "",
        {"speed": "120"},
    ),
    "Solomon": (SOLOMON, "line 5: the number of vehicles|DEMAND"),
    "Dumas": (SOLOMON[SOLOMON.index("CUST NO") :] + "999 0 0 0 0 0 0", "", {"ignore": "demand"}),
}
BY_FAMILY = {
    family: [pad(case) for cases in groups for case in cases.values()]
    for family, groups in {
        "flowshop": [FLOW],
        "jobshop": [JOB],
        "knapsack": [SACK, {"blocks": "one\nn 2\nc 9\nz 1\ntime 0\n1,5,4,0\n2,6,5,0\n-----"}],
        "tsp": [MATRIX, POINTS, {metric: tsplib(metric, "0 0,3 0,3 4") for metric in ("GEO", "ATT")}],
        "tsptw": [PLACES, {"matrix": "2\n0 7\n7 0\n0 99\n0 99"}],
    }.items()
}

CELLS = [["job", "cut", "sew"], ["coat", 1.125, 4], ["shirt", 2, 5]]


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


PACKERS = {
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz": lzma.compress,
    "zip": lambda content: zipped({"plan/": "", "plan/week": content, "__MACOSX/plan/._week": "junk"}),
}
