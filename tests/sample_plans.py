"""Small bay plans for tests. A box is its cell, id, port of discharge and, if it has them, origin and kilograms."""

SHIP = "9000001:146:11:TEST SHIP"


def group(cell, name, port, origin="", kilograms=""):
    weight = f"MEA+VGM++KGM:{kilograms}'" if kilograms else ""
    return f"LOC+147+{cell}::5'{weight}{f'LOC+9+{origin}' + chr(39) if origin else ''}LOC+11+{port}'EQD+CN+{name}+42G1'"


def bay_plan(boxes, leaves="ESALG", bound_for="DEHAM", ship=SHIP):
    body = f"UNH+1+BAPLIE:D:95B:UN:SMDG22'BGM++1+9'TDT+20+1+++X+++{ship}'LOC+5+{leaves}'LOC+61+{bound_for}'"
    body += "".join(box if isinstance(box, str) else group(*box) for box in boxes)
    return f"{body}UNT+{body.count(chr(39)) + 1}+1'"
