"""Small job lists and flow shop files, in each form that the readers take."""

LAYOUTS = {
    "Taillard": "number of jobs, number of machines, seed, bounds :\n 3 2 99 20 10\nprocessing times :\n5 2 3\n1 7 4\n",
    "bare": "3 2\r\n5 2 3\r\n\r\n1 7 4",
    "OR-Library": "instance toy\n+++\nA toy 3x2 instance\n3 2\n0 5 1 1\n0 2 1 7\n0 3 1 4\n",
    "a row per job": "3\n2\n5\t1\t\n2\t7\t\n3\t4\t\n",
    "commas": "3,2,\n5,2,3\n1,7,4\n",
    "semicolons": "3;2;\n5,0;2;3\n1;7;4\n",
}

CLEAN = """container,bay,row,tier,block,crane_time,travel_time
Ä1,006,01,84,A1,83.5,479
007,005,01,82,A2,101,1200
C,007,02,08,A1,94,158.25
"""


def with_positions(form):
    text = CLEAN.replace("bay,row,tier", "position")
    for bay, row, tier in (("006", "01", "84"), ("005", "01", "82"), ("007", "02", "08")):
        text = text.replace(f"{bay},{row},{tier}", form(bay + row + tier))
    return text


SAVED = {
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "thousands": CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
    "quoted thousands": CLEAN.replace("1200", '"1,200"'),
    "tabs": CLEAN.replace(",", "\t"),
    "sep line": "sep=|\r\n" + CLEAN.replace(",", "|"),
    "titles and blanks": "Discharge list, bay 6\n\n,,,\n" + CLEAN.replace("\n", "\n,,,,,,\n\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "headers": CLEAN.replace("container", " ID ")
    .replace("crane_time", "Crane Time (s)")
    .replace("travel_time", "TRAVEL-TIME"),
    "extra columns": "".join(f"x{n},{line},note\n" for n, line in enumerate(CLEAN.splitlines())),
    "zeros dropped": CLEAN.replace(",00", ",").replace(",0", ","),
    "mm:ss": CLEAN.replace("83.5", "1:23.5").replace("479", "07:59").replace("1200", "0:20:00"),
    "full-width digits": CLEAN.replace("101", "\uff11\uff10\uff11"),
    "protected text": CLEAN.replace("\n007", '\n="007"'),
    "BBBRRTT": with_positions(str),
    "BBRRTT": with_positions(lambda position: position[1:]),
    "position as a number": with_positions(lambda position: str(int(position))),
}
