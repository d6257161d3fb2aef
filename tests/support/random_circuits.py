"""Seeded hierarchical circuits as Modelica text, each with the current that it must draw.

The currents come from Thevenin equivalents and a plain table of settings, in which the outermost
modifier wins. The text spells the same with inheritance, redeclarations, arrays, conditions, and
modifiers that are dotted, nested or split in two.
"""

import random
from dataclasses import dataclass, field

SUPPLY = 10.0
LEAVES = {"Plain": 1, "Double": 2, "Triple": 3}  # resistance over r

PARTS = f"""
connector Pin Real v; flow Real i; end Pin;
partial model TwoPin Pin p, n; end TwoPin;
partial model Leaf
  extends TwoPin;
  parameter Real r = 1, e = 0;
equation
  p.i + n.i = 0;
end Leaf;
model Supply Pin p, n; equation p.v = {SUPPLY}; n.v = 0; end Supply;
""" + "".join(
    f"model {name} extends Leaf; equation p.v - n.v = {factor}*r*p.i + e; end {name};\n"
    for name, factor in LEAVES.items()
)

WIRING = """
equation
  connect(p, first.p);
  connect(p, extra.p);
  connect(extra.n, n);
  if series then
    connect(first.n, second.p);
  else
    connect(first.n, n);
    connect(second.p, p);
  end if;
  connect(second.n, n);
"""
STRINGS = """
  for j in 1:3 loop connect(a[j].p, p); connect(n, b[j].n); end for;
  connect(a[{%d, %d, %d}].n, b.p);
"""


@dataclass
class Scaled:
    """A multiple of the parameter k of the class in which it is written."""

    factor: float


@dataclass
class Group:
    """A class of two parts in series or in parallel, with a third and three strings across it."""

    name: str
    parts: dict
    order: list | None  # of the strings, if it has any
    constrained: set
    declared: dict  # settings in the declarations, by path
    inherited: list = field(default_factory=list)  # those of extends-clauses, outermost first
    swappable: set | None = (
        None  # if given, only these are redeclared, and only the others modified
    )


def _targets(kind):
    """Yield the paths that a modifier can set; one that ends in "class" redeclares."""
    if isinstance(kind, str):
        yield from [("r",), ("e",)]
        return
    yield from [("k",), ("series",), ("on",)]
    for name, part in kind.parts.items():
        can_swap = isinstance(part, str) and name not in ("a", "b")
        if can_swap and (kind.swappable is None or name in kind.swappable):
            yield (name, "class")
            if kind.swappable:
                continue
        yield from ((name, *path) for path in _targets(part))


def _draw(rng, paths, count, scaled=True):
    settings = {}
    for path in rng.sample(paths, min(count, len(paths))):
        if path[-1] == "class":
            settings[path] = rng.choice(list(LEAVES))
        elif path[-1] in ("series", "on"):
            settings[path] = rng.random() < 0.5
        elif path[-2:-1] in (("a",), ("b",)) and rng.random() < 0.7:
            settings[path] = [rng.randint(1, 40) / 4 for _ in range(3)]
        elif scaled and path != ("k",) and rng.random() < 0.4:
            settings[path] = Scaled(rng.randint(1, 8) / 2)
        else:
            settings[path] = rng.randint(1, 40) / 4
    # A redeclaration and a modifier of the same part would have to be written as one.
    redeclared = {path[:-1] for path in settings if path[-1] == "class"}
    return {p: v for p, v in settings.items() if p[-1] == "class" or p[:-1] not in redeclared}


def _below(settings, name):
    return {path[1:]: value for path, value in settings.items() if path[0] == name and path[1:]}


def _spell(value):
    if isinstance(value, list):
        return f"{{{', '.join(map(str, value))}}}"
    return f"{value.factor}*k" if isinstance(value, Scaled) else str(value).lower()


def _modifiers(rng, settings, in_array=False):
    """Return the arguments of a modification, in one of the many ways to write them."""
    arguments = []
    for name in dict.fromkeys(path[0] for path in settings):
        inner = _below(settings, name)
        if not inner:
            each = "each " if in_array and not isinstance(settings[name,], list) else ""
            arguments.append(f"{each}{name} = {_spell(settings[name,])}")
        elif ("class",) in inner:
            arguments.append(f"redeclare replaceable {inner['class',]} {name}")
        else:
            nested = []
            for argument in _modifiers(rng, inner, name in ("a", "b")):
                is_dotted = not argument.startswith(("each", "redeclare")) and rng.random() < 0.5
                (arguments if is_dotted else nested).append(f"{name}." * is_dotted + argument)
            arguments += [f"{name}({', '.join(nested)})"] if nested else []
    rng.shuffle(arguments)
    return arguments


def _name(kind):
    return kind if isinstance(kind, str) else kind.name


def _group(rng, name, depth, texts, for_omc):
    def part(suffix):
        is_leaf = depth == 0 or rng.random() < 0.4
        return (
            rng.choice(list(LEAVES))
            if is_leaf
            else _group(rng, name + suffix, depth - 1, texts, for_omc)
        )

    parts = {"first": part("f"), "second": part("s"), "extra": rng.choice(list(LEAVES))}
    order = rng.sample([1, 2, 3], 3) if rng.random() < 0.4 else None
    parts |= {"a": "Plain", "b": "Double"} if order else {}
    group = Group(name, parts, order, {each for each in parts if rng.random() < 0.3}, {})
    own = [path for path in _targets(group) if len(path) > 1 and path[1] != "class"]
    group.declared = _draw(rng, own, 6)
    group.swappable = {each for each in parts if rng.random() < 0.4} if for_omc else None

    lines = [
        "extends TwoPin;",
        "parameter Real k = 2;",
        "parameter Boolean series = true, on = false;",
    ]
    for each, kind in parts.items():
        is_array = each in ("a", "b")
        given = ", ".join(_modifiers(rng, _below(group.declared, each), is_array))
        line = f"{_name(kind)} {each}{'[3]' * is_array}({given}){' if on' * (each == 'extra')}"
        if isinstance(kind, str) and not is_array:
            line = f"replaceable {line}{' constrainedby Leaf' * (each in group.constrained)}"
        lines.append(f"{line};")
    wiring = WIRING + (STRINGS % tuple(order) if order else "")
    texts.append(f"model {name}\n  " + "\n  ".join(lines) + f"{wiring}end {name};\n")

    for _ in range(rng.randint(0, 2)):
        base, group.name = group.name, f"{group.name}x"
        group.inherited.insert(0, _draw(rng, list(_targets(group)), 4))
        given = ", ".join(_modifiers(rng, group.inherited[0]))
        texts.append(f"model {group.name} extends {base}({given}); end {group.name};\n")
    return group


def _parallel(*branches):
    conductance = sum(1 / r for r, _ in branches)
    return 1 / conductance, sum(e / r for r, e in branches) / conductance


def _series(a, b):
    return a[0] + b[0], a[1] + b[1]


def _equivalent(kind, settings):
    """Return resistance and voltage."""
    if isinstance(kind, str):
        factor = LEAVES[settings.get(("class",), kind)]
        return factor * settings.get(("r",), 1), settings.get(("e",), 0)
    outer = dict(settings)
    for layer in kind.inherited:
        outer = layer | outer
    declared = {
        path: value
        for path, value in kind.declared.items()
        if not (path[0] in kind.constrained and (path[0], "class") in outer)
    }
    k = outer.get(("k",), 2)
    table = {p: v.factor * k if isinstance(v, Scaled) else v for p, v in (declared | outer).items()}

    def of(name, index=0):
        given = _below(table, name)
        if name in ("a", "b"):
            given = {p: v[index] if isinstance(v, list) else v for p, v in given.items()}
        return _equivalent(kind.parts[name], given)

    join = _series if table.get(("series",), True) else _parallel
    branches = [join(of("first"), of("second"))]
    branches += [of("extra")] if table.get(("on",), False) else []
    branches += [_series(of("a", i - 1), of("b", j)) for j, i in enumerate(kind.order or ())]
    return _parallel(*branches)


def random_circuits(seeds, for_omc=False):
    """Return a package whose model All has one output for each seed, and the outputs' values.

    omc 1.25 forgets the modifiers of a part that is redeclared further out, against section 7.3.2
    of the specification. With `for_omc` no part is both modified and redeclared from outside.
    """
    texts, declarations, equations, currents = [PARTS], [], [], {}
    for seed in seeds:
        rng = random.Random(seed)
        group = _group(rng, f"G{seed}", 2, texts, for_omc)
        settings = _draw(rng, list(_targets(group)), 6, scaled=False)
        declarations.append(
            f"{group.name} c{seed}({', '.join(_modifiers(rng, settings))});\n"
            f"Supply s{seed};\noutput Real y{seed} = c{seed}.p.i;\n"
        )
        equations.append(f"connect(s{seed}.p, c{seed}.p); connect(c{seed}.n, s{seed}.n);\n")
        resistance, voltage = _equivalent(group, settings)
        currents[f"y{seed}"] = (SUPPLY - voltage) / resistance
    whole = f"model All\n{''.join(declarations)}equation\n{''.join(equations)}end All;\n"
    return f"package Circuits\n{''.join(texts)}{whole}end Circuits;\n", currents
