"""Writes Rust that compiles only as long as a release's public API still stands.

    python3 tests/released/generate.py FOLDER > tests/released/src/RELEASE.rs

FOLDER holds rustdoc's JSON for that release. docs/compatibility.md has the commands.
"""

import json
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

from syntax import Json, Syntax, words

CRATES = ["spec", "table", "learn", "core", "engine", "export"]
# What the compiler implements by itself, and no caller names.
INCIDENTAL = {"Freeze", "Unpin", "UnsafeUnpin", "UnwindSafe", "RefUnwindSafe", "StructuralPartialEq"}
# Structs that only the library constructs may gain fields: all those of these modules, and these others.
RESULT_MODULES = {"summary", "data_summary", "findings", "views", "study", "exhibit", "catalog"}
RESULTS = words("""
    Attended Calibration CovariateSummary Diverged Epoch FileCell ForecastTable Importance JoinSummary Links
    LossRow Observations PairForecast Placed Progress RangeScores SavedFile SeriesName SuppliedForecasts
    SuppliedSeries TreeRow Work
""")


def public_items(crate: Json, module: Json, path: str) -> Iterator[tuple[str, Json]]:
    """Every item by each of its public paths. Rustdoc has left out what is hidden."""
    for number in module["inner"]["module"]["items"]:
        item = crate["index"][str(number)]
        name = item["name"]
        if use := item["inner"].get("use"):
            name, item = use["name"], crate["index"].get(str(use["id"]), item)
        yield f"{path}::{name}", item
        if "module" in item["inner"]:
            yield from public_items(crate, item, f"{path}::{name}")


def without_borrowing(text: str) -> str:
    """Bounds or parameters with no lifetimes of the impl's own, which a where clause could not leave open."""
    text = text.replace("serde::Deserialize<'de>", "serde::de::DeserializeOwned")
    return text.replace("<'de>", "").replace("'de, ", "").replace("<&str>", "<&'static str>")


class Checks:
    """The lines that use one crate's items. Each is a closed expression or block."""

    def __init__(self, crate: Json, public_paths: dict[str, str]) -> None:
        self.crate = crate
        self.syntax = Syntax(crate, public_paths)

    def items(self, numbers: Iterable[int | None]) -> list[Json]:
        return [self.crate["index"][str(number)] for number in numbers if str(number) in self.crate["index"]]

    def of(self, path: str, item: Json) -> Iterator[str]:
        [(kind, inner)] = item["inner"].items()
        if kind == "function":
            yield self.call(path, inner, [])
        elif kind == "constant":
            yield f"{{ let _: {self.syntax.type(inner['type'])} = {path}; }}"
        elif kind == "type_alias":
            own = path + self.syntax.own_arguments(inner["generics"])
            yield self.function([inner["generics"]], f"(v: {own}) -> {self.syntax.type(inner['type'])}", "v")
        elif kind == "trait":
            yield from self.trait(path, inner)
        elif kind in ("struct", "enum"):
            self.syntax.self_type = path + self.syntax.own_arguments(inner["generics"])
            yield from self.fields(path, item) if kind == "struct" else self.variants(path, inner)
            yield from self.impls(inner)
        else:
            yield f"{{ use {path}; }}"

    def function(self, generics: list[Json], signature: str, body: str) -> str:
        parameters, clause = self.syntax.generics(generics)
        return f"{{ fn f{parameters}{signature}{clause} {{ {body} }} }}"

    def call(self, path: str, function: Json, outer: list[Json]) -> str:
        """A function with the released signature, which passes its arguments on."""
        signature, lifetimes = self.syntax.free_signature(function["sig"])
        arguments = ", ".join(f"a{position}" for position in range(len(function["sig"]["inputs"])))
        types = ", ".join(self.syntax.type_parameters(function["generics"]))
        body = f"{path}{f'::<{types}>' if types else ''}({arguments})"
        line = self.function([lifetimes, *outer, function["generics"]], signature, body)
        return line.replace("fn f", "const fn f", 1) if function["header"]["is_const"] else line

    def fields(self, path: str, item: Json) -> Iterator[str]:
        struct = item["inner"]["struct"]
        shape = struct["kind"]
        if shape == "unit":
            yield f"{{ let _ = {path}; }}"
            return
        numbers = shape["tuple"] if "tuple" in shape else shape["plain"]["fields"]
        fields = {it["name"]: self.syntax.type(it["inner"]["struct_field"]) for it in self.items(numbers)}
        is_open = len(fields) == len(numbers) and not shape.get("plain", {}).get("has_stripped_fields")
        is_open &= "non_exhaustive" not in item["attrs"]
        if not fields and not is_open:
            return
        # A pointer, unlike a reference, is not coerced to what its type derefs to.
        body = [f"let _: *const {kind} = &raw const v.{name};" for name, kind in fields.items()]
        if is_open:
            listed = ["..v"] if self.may_grow(item) else [f"{name}: v.{name}" for name in fields]
            body.append(f"{path} {{ {', '.join(listed)} }};")
        yield self.function([struct["generics"]], f"(v: {self.syntax.self_type})", " ".join(body))

    def may_grow(self, item: Json) -> bool:
        traits = (impl["inner"]["impl"]["trait"] for impl in self.items(item["inner"]["struct"]["impls"]))
        has_default = any(trait and trait["path"] == "Default" for trait in traits)
        module = self.crate["paths"][str(item["id"])]["path"][-2]
        return has_default or module in RESULT_MODULES or item["name"] in RESULTS

    def variants(self, path: str, enum: Json) -> Iterator[str]:
        body = []
        for variant in self.items(enum["variants"]):
            shape = variant["inner"]["variant"]["kind"]
            numbers = [] if shape == "plain" else shape.get("tuple") or shape["struct"]["fields"]
            values = [
                f"{field['name']}: any::<{self.syntax.type(field['inner']['struct_field'])}>()"
                for field in self.items(numbers)
            ]
            fields = f" {{ {', '.join(values)} }}" if shape != "plain" else ""
            body.append(f"E::{variant['name']}{fields}")
        variants = f"use {path} as E; let _: [{self.syntax.self_type}; _] = [{', '.join(body)}];"
        yield self.function([enum["generics"]], "()", variants)

    def impls(self, owner: Json) -> Iterator[str]:
        traits: dict[tuple[str, str, str], list[str]] = defaultdict(list)
        for impl in (item["inner"]["impl"] for item in self.items(owner["impls"])):
            if impl["blanket_impl"] or impl["is_negative"]:
                continue
            self.syntax.self_type = self.syntax.type(impl["for"])
            if impl["trait"] is None:
                yield from self.members(impl)
            elif impl["trait"]["path"] not in INCIDENTAL:
                # An impl that the compiler makes does not repeat the bounds of its type.
                scopes = [impl["generics"], owner["generics"]][: 2 if impl["is_synthetic"] else 1]
                parameters, clause = map(without_borrowing, self.syntax.generics(scopes))
                bound = without_borrowing(self.syntax.implemented(impl["trait"], self.items(impl["items"])))
                traits[parameters, clause, self.syntax.self_type].append(bound)
        for (parameters, clause, own), bounds in traits.items():
            is_all = (
                f"fn is{parameters}(){clause}{',' if clause else ' where'} {own}: {' + '.join(bounds)} {{}}"
            )
            if parameters:
                # Only a call makes the compiler prove a bound that has parameters.
                is_all += f" fn f{parameters}(){clause} {{ is::{parameters}() }}"
            yield f"{{ {is_all} }}"

    def members(self, impl: Json) -> Iterator[str]:
        for member in self.items(impl["items"]):
            path = f"<{self.syntax.self_type}>::{member['name']}"
            if function := member["inner"].get("function"):
                yield self.call(path, function, [impl["generics"]])
            else:
                yield f"{{ let _: {self.syntax.type(member['inner']['assoc_const']['type'])} = {path}; }}"

    def trait(self, path: str, trait: Json) -> Iterator[str]:
        """Implements it twice: with every member, and with only those that had no default."""
        self.syntax.self_type = "Self"
        own = path + self.syntax.own_arguments(trait["generics"])
        bounds = self.syntax.bounds(trait["bounds"]) or "Sized"
        members = [self.syntax.trait_member(member) for member in self.items(trait["items"])]
        for chosen in dict.fromkeys([tuple(members), tuple(it for it in members if it[1])]):
            body = " ".join(text for text, _ in chosen)
            yield f"{{ struct Own<X>(X); impl<X> {own} for Own<X> where Self: {bounds} {{ {body} }} }}"
        if trait["is_dyn_compatible"]:
            yield f"{{ fn f(_: &dyn {own}) {{}} }}"


def main(folder: Path) -> None:
    crates = {name: json.loads((folder / f"tiercast_{name}.json").read_text()) for name in CRATES}
    items = {
        name: sorted(public_items(crate, crate["index"][str(crate["root"])], name), key=lambda it: it[0])
        for name, crate in crates.items()
    }
    public_paths: dict[str, str] = {}
    for name, crate in crates.items():
        for path, item in items[name]:
            if defined := crate["paths"].get(str(item["id"])):
                public_paths.setdefault("::".join(defined["path"]), path)
    print("// Written by generate.py. Do not edit: a line that fails to compile is a break.\n")
    for name in CRATES:
        print(f"use tiercast_{name} as {name};")
    print("\nuse crate::any;")
    for name, crate in crates.items():
        checks, seen = Checks(crate, public_paths), set()
        print(f"\nfn {name}() {{")
        for path, item in items[name]:
            for line in [f"{{ use {path}; }}"] if item["id"] in seen else checks.of(path, item):
                print(f"    {line}")
            seen.add(item["id"])
        print("}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
