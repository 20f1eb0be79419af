"""Rustdoc's JSON for types, bounds and signatures, as Rust again."""

import re
from typing import Any

Json = Any


def words(text: str) -> set[str]:
    return set(text.split())


PRELUDE = words("""
    AsRef Box Clone Copy Default DoubleEndedIterator Eq ExactSizeIterator Fn FnMut FnOnce From FromIterator
    Into IntoIterator Iterator Option Ord PartialEq PartialOrd Send Sized String Sync TryFrom Vec
""")
# Other crates' items are taken to be at their roots, but for these.
MODULES = {"DeserializeOwned": "de::", "IndexedParallelIterator": "iter::"}
# The name of a type that is public but hidden, which callers could only infer.
HIDDEN = "_"


class Syntax:
    """Writes the types of one crate by their public paths."""

    def __init__(self, crate: Json, public_paths: dict[str, str]) -> None:
        self.crate = crate
        self.public_paths = public_paths
        self.self_type = "Self"

    def name(self, number: int) -> str:
        path: list[str] = self.crate["paths"][str(number)]["path"]
        crate, name = path[0], path[-1]
        if crate.startswith("tiercast_"):
            return self.public_paths.get("::".join(path), HIDDEN)
        if crate not in ("std", "core", "alloc"):
            return f"{crate.removesuffix('_core')}::{MODULES.get(name, '')}{name}"
        return name if name in PRELUDE or path[1] == "result" else f"std::{path[1]}::{name}"

    def path(self, path: Json, more: list[str] | None = None) -> str:
        return self.name(path["id"]) + self.arguments(path["args"], more or [])

    def arguments(self, arguments: Json, more: list[str]) -> str:
        if arguments and (call := arguments.get("parenthesized")):
            return f"({', '.join(map(self.type, call['inputs']))}){self.output(call['output'])}"
        angled = arguments["angle_bracketed"] if arguments else {"args": [], "constraints": []}
        parts = [
            self.type(it["type"]) if "type" in it else it.get("lifetime") or it["const"]["expr"]
            for it in angled["args"]
        ]
        for constraint in angled["constraints"]:
            parts.append(f"{constraint['name']} = {self.type(constraint['binding']['equality']['type'])}")
        return f"<{', '.join(parts + more)}>" if parts or more else ""

    def output(self, output: Json) -> str:
        return f" -> {self.type(output)}" if output else ""

    def type(self, node: Json) -> str:
        [(kind, it)] = node.items()
        match kind:
            case "primitive":
                return str(it)
            case "generic":
                return self.self_type if it == "Self" else str(it)
            case "resolved_path":
                return self.path(it)
            case "tuple":
                return f"({', '.join(map(self.type, it))}{',' if len(it) == 1 else ''})"
            case "slice":
                return f"[{self.type(it)}]"
            case "array":
                return f"[{self.type(it['type'])}; {it['len']}]"
            case "borrowed_ref":
                target = self.type(it["type"])
                target = f"({target})" if target.startswith(("dyn ", "impl ")) and " + " in target else target
                lifetime = f"{it['lifetime']} " if it["lifetime"] else ""
                return f"&{lifetime}{'mut ' if it['is_mutable'] else ''}{target}"
            case "impl_trait":
                return f"impl {self.bounds(it)}"
            case "dyn_trait":
                parts = [self.path(trait["trait"]) for trait in it["traits"]]
                return f"dyn {' + '.join(parts + ([it['lifetime']] if it['lifetime'] else []))}"
            case "function_pointer":
                inputs = ", ".join(self.type(kind) for _, kind in it["sig"]["inputs"])
                return f"fn({inputs}){self.output(it['sig']['output'])}"
            case "qualified_path":
                return f"<{self.type(it['self_type'])} as {self.path(it['trait'])}>::{it['name']}"
        raise NotImplementedError(kind)

    def bounds(self, bounds: list[Json]) -> str:
        def bound(it: Json) -> str:
            if trait := it.get("trait_bound"):
                return ("?" if trait["modifier"] == "maybe" else "") + self.path(trait["trait"])
            if "use" in it:
                return f"use<{', '.join(name for captured in it['use'] for name in captured.values())}>"
            return str(it["outlives"])

        return " + ".join(map(bound, bounds))

    def implemented(self, trait: Json, members: list[Json]) -> str:
        """A trait as a bound, with the types that an impl gives it."""
        types = [
            (it["name"], it["inner"]["assoc_type"]["type"]) for it in members if "assoc_type" in it["inner"]
        ]
        return self.path(trait, [f"{name} = {self.type(kind)}" for name, kind in types])

    def parameters(self, generics: Json) -> list[Json]:
        """Without those that stand for an `impl Trait` among the arguments."""
        return [it for it in generics["params"] if not it["kind"].get("type", {}).get("is_synthetic")]

    def type_parameters(self, generics: Json) -> list[str]:
        return [it["name"] for it in self.parameters(generics) if "lifetime" not in it["kind"]]

    def own_arguments(self, generics: Json) -> str:
        return self.arguments(None, [it["name"] for it in self.parameters(generics)])

    def generics(self, nested: list[Json]) -> tuple[str, str]:
        """The parameters and the where clause of several scopes, as those of one."""
        lifetimes, others, clauses = [], [], []
        for generics in nested:
            for it in self.parameters(generics):
                name, kind = it["name"], it["kind"]
                if "lifetime" in kind:
                    lifetimes.append(name)
                elif "const" in kind:
                    others.append(f"const {name}: {self.type(kind['const']['type'])}")
                else:
                    others.append(name)
                    clauses += [f"{name}: {self.bounds(kind['type']['bounds'])}"] * bool(
                        kind["type"]["bounds"]
                    )
            for predicate in (it["bound_predicate"] for it in generics["where_predicates"]):
                clauses.append(f"{self.type(predicate['type'])}: {self.bounds(predicate['bounds'])}")
        return self.arguments(
            None, list(dict.fromkeys(lifetimes + others))
        ), f" where {', '.join(clauses)}" if clauses else ""

    def free_signature(self, signature: Json) -> tuple[str, Json]:
        """A function's or a method's signature outside any impl, and the lifetime that `&self` then needs."""
        inputs = [self.type(kind) for _, kind in signature["inputs"]]
        output, lifetimes = self.output(signature["output"]), []
        borrows_self = bool(inputs) and signature["inputs"][0][0] == "self" and re.match("&(?!')", inputs[0])
        named = re.sub("&(?!')", "&'s ", output).replace("'_", "'s")
        if borrows_self and named != output:
            inputs[0], output = f"&'s {inputs[0][1:]}", named
            lifetimes.append({"name": "'s", "kind": {"lifetime": {}}})
        arguments = ", ".join(f"a{position}: {kind}" for position, kind in enumerate(inputs))
        return f"({arguments}){output}", {"params": lifetimes, "where_predicates": []}

    def trait_member(self, member: Json) -> tuple[str, bool]:
        """An implementation of it, and whether the trait requires one."""
        [(kind, it)] = member["inner"].items()
        if kind == "assoc_const":
            return f"const {member['name']}: {self.type(it['type'])} = panic!();", it["value"] is None
        parameters, clause = self.generics([it["generics"]])
        inputs = [
            f"{name if name == 'self' else '_'}: {self.type(kind)}" for name, kind in it["sig"]["inputs"]
        ]
        signature = f"{parameters}({', '.join(inputs)}){self.output(it['sig']['output'])}{clause}"
        return f"fn {member['name']}{signature} {{ any() }}", not it["has_body"]
