"""Write the tables of api.md that follow from the docstrings and from the declarations of `Problem`'s offers.

Run `python docs/write_api.py`. In the page, `<!-- KIND NAMES -->` and `<!-- end -->` enclose each such table.
"""

import inspect
import re
from collections.abc import Iterable, Sequence
from itertools import groupby
from pathlib import Path

import iqysp_bench as iq
from iqysp_bench.framework.offers import call_of
from iqysp_bench.framework.problem import OFFERS

PAGE = Path(__file__).with_name("api.md")
NOT_PUBLIC = "Other Parameters"


def sections(thing: object) -> dict[str, str]:
    """Split a docstring in NumPy's style by its headings. The text before the first has the key ""."""
    parts = ["", *re.split(r"^(.+)\n-{3,}$", inspect.cleandoc(thing.__doc__ or ""), flags=re.MULTILINE)]
    return {heading: text.strip("\n") for heading, text in zip(parts[::2], parts[1::2], strict=True)}


def entries(section: str) -> dict[str, str]:
    """Return each unindented line of a section, with the indented text below it as one line."""
    found = re.findall(r"^(\S.*)((?:\n +\S.*)+)", section, re.MULTILINE)
    return {head: " ".join(text.split()) for head, text in found}


def names_in(heads: Iterable[str]) -> list[str]:
    """Return the names that entries such as `low, high`, `**options` and `step(data, state)` explain."""
    return [name for head in heads for name in re.findall(r"\w+", re.split(r"[(:]", head)[0])]


def summary(thing: object) -> str:
    return " ".join(sections(thing)[""].partition("\n\n")[0].split())


def call(name: str, thing: object) -> str:
    """Write a signature without types, without what is not public, and without the keywords' empty defaults."""
    hidden = ["self", *names_in(entries(sections(thing).get(NOT_PUBLIC, "")))]
    shown = []
    for parameter in inspect.signature(thing).parameters.values():
        default = parameter.default
        is_unsaid = default in (None, "", (), {}) or callable(default) or repr(default) == "<factory>"
        if parameter.kind is parameter.KEYWORD_ONLY and is_unsaid:
            default = parameter.empty
        if parameter.name not in hidden:
            shown.append(parameter.replace(annotation=parameter.empty, default=default))
    return f"`{name}{inspect.Signature(shown)}`".replace("'", '"')


def methods(kind: type) -> dict[str, object]:
    """Return the public methods of a class, which are those that have an example."""
    return {name: method for name, method in inspect.getmembers(kind, callable) if "Examples" in sections(method)}


def code(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def table(titles: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    head, *body = ("| " + " | ".join(cell.replace("|", r"\|") for cell in row) + " |" for row in (titles, *rows))
    return "\n".join([head, "|---" * len(titles) + "|", *body])


def calls(*names: str) -> str:
    """Tabulate what each function does, returns and raises, or what each class and its parameters mean."""
    rows = []
    for name in names:
        parts = sections(thing := getattr(iq, name))
        lines = [" ".join(parts[""].split()), *entries(parts.get("Returns", "")).values()]
        listed = entries(parts.get("Parameters" if inspect.isclass(thing) else "Raises", ""))
        lines += (f"{code(names_in([head]))}: {text}" for head, text in listed.items())
        rows.append((call(name, thing), "<br>".join(lines)))
    return table(["Call", "Meaning"], rows)


def results(*names: str) -> str:
    """Tabulate each class that users get but do not make, with the names of its members."""
    rows = []
    for name in names:
        kind = getattr(iq, name)
        attributes = code(names_in(entries(sections(kind)["Attributes"])))
        rows.append((f"`{name}`", attributes, ", ".join(call(*method) for method in methods(kind).items())))
    return table(["Class", "Attributes", "Methods"], rows)


def members(name: str) -> str:
    """Tabulate each parameter, attribute and method of one class, with its meaning."""
    kind = getattr(iq, name)
    described = entries(sections(kind).get("Parameters", "")) | entries(sections(kind).get("Attributes", ""))
    rows = [(code(names_in([head])), text) for head, text in described.items()]
    rows += [(call(called, method), summary(method)) for called, method in methods(kind).items()]
    return table([call(name, kind) if "Parameters" in sections(kind) else f"`{name}`", "Meaning"], rows)


def offers() -> str:
    """Tabulate `Problem`'s offers, with a table for each group."""
    tables = []
    for group, declared in groupby(OFFERS.items(), key=lambda member: member[1].group):
        rows = []
        for name, offer in declared:
            is_switch = getattr(iq.Problem, name, None) is False
            rows.append((f"`{call_of(name, offer)}{'=True' * is_switch}`" + " ⚙" * offer.is_compiled, offer.meaning))
        tables.append(table([group, "Meaning"], rows))
    return "\n\n".join(tables)


def inheritance() -> str:
    """Tabulate what becomes of each of a base's offers in a variant."""
    fates: dict[str, list[str]] = {}
    for name, offer in OFFERS.items():
        if offer.is_decoder:
            fate = "These are the decoder, which changes if the variant gives any of them"
        elif offer.is_claim:
            fate = "Dropped if the decoder changes, unless `keep` names them"
        elif offer.tied_to == "name":
            fate = "Dropped"
        elif offer.tied_to:
            fate = f"Carried over, unless the variant gives `{offer.tied_to}`"
        else:
            fate = "Carried over"
        fates.setdefault(fate, []).append(name)
    return table(["Of the base", "In the variant"], [(code(names), fate) for fate, names in fates.items()])


def written(page: str) -> str:
    """Return the page with each of its marked tables written anew."""
    writers = {writer.__name__: writer for writer in (calls, results, members, offers, inheritance)}

    def rewritten(match: re.Match[str]) -> str:
        kind, *names = match[1].split()
        return f"<!-- {match[1]} -->\n\n{writers[kind](*names)}\n\n<!-- end -->"

    return re.sub(r"<!-- ([\w ]+) -->.*?<!-- end -->", rewritten, page, flags=re.DOTALL)


if __name__ == "__main__":
    PAGE.write_text(written(PAGE.read_text("utf-8")), "utf-8", newline="\n")
