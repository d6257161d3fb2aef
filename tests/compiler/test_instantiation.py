"""Modifiers, redeclarations, conditions and connections mean what the specification says."""

import pytest
from support.evaluation import values_at_start
from support.fmus import write_model
from support.random_circuits import random_circuits

from fmu_build import BuildError, ModelSpec
from fmu_build.frontend import translate
from fmu_build.frontend.language.parser import parse
from fmu_build.sources import read_sources

# On one line, so that what a test adds stands on line 3.
CLASSES = " ".join(
    """
    model S parameter Real k = 1, m = 1; end S;
    model U S s; end U;
    model W U u(s(k = 5)); end W;
    model Sealed S s(final k = 2); end Sealed;
    model A Real z = 1; end A;
    model B Real z = 2; end B;
    model H replaceable A a; A plain; end H;
    model Outer H h; end Outer;
    record Pair Real a = 1, b = 2*a; end Pair;
    connector Pin Real v; flow Real i; end Pin;
    connector Other Real v; flow Real q; end Other;
    model R parameter Real r = 1; Pin p; equation p.v = r*p.i; end R;
    model V parameter Real u = 1; Pin p; equation p.v = u; end V;
    model Shunt Pin p; equation p.i = 0; end Shunt;
    package P constant Real c = 1; replaceable function f input Real x; output Real y = c*x; end f;
    end P;
    function check input Real x; algorithm assert(x < 0.5, "too large"); end check;
    model Unused equation when time > 1 then terminate("x"); end when; end Unused;
    """.split()  # noqa: SIM905
)


def start_of(folder, body, settings=None):
    return values_at_start(write_model(folder, f"{CLASSES}\n{body}"), settings)


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("U u(s.k = 5); output Real y = u.s.k;", 5),
        ("model X extends W(u(s(m = 7))); end X; X x; output Real y = x.u.s.k*x.u.s.m;", 35),
        ("parameter Real k = 3; S s(k = 2, m = k); output Real y = s.m;", 3),
        ("Outer o(h(redeclare B a)); output Real y = o.h.a.z;", 2),
        (  # section 7.3.2: the modifier outlives the redeclaration
            "model X extends H(a(z = 7)); end X; X x(redeclare B a); output Real y = x.a.z;",
            7,
        ),
        ("U u[2](s(k = {2, 3}, each m = 5)); output Real y = u[2].s.k*u[1].s.m;", 15),
        ("parameter Pair p(a = 9), q = p, r = Pair(4); output Real y = q.b + r.b;", 26),
        ("package Q = P(c = 4); output Real y = Q.f(2) + P.f(1);", 9),
        (
            "package Q extends P; redeclare function extends f algorithm y := y + 10; end f; end Q;"
            "output Real y = Q.f(2);",
            12,
        ),
        ("model I outer S s; Real k = s.k; end I; inner S s(k = 6); I i; output Real y = i.k;", 6),
        ("output Real y = homotopy(simplified = 2, actual = 3);", 3),
        ("output Real y = sum({k, 2*k} for k in 1:3)*{1, 10};", 126),
        (  # the guess nearest the top chooses the root
            "model X Real w(start = 1); equation w*w = 4 + time; end X; X x;"
            "output Real y(start = -1) = x.w;",
            -2,
        ),
        (
            "model X protected parameter Real k = 1; end X; extends X(k = 2); output Real y = k;",
            2,
        ),
        ("output Real y = -2^2 + 12/3/2 - (1 - 2);", -1),
        ("Real a(start = 5), b; output Real y = b; equation a = -b; der(b) = 0;", -5),
        (
            "parameter Real k(fixed = false), twice = 2*k; output Real y = twice;"
            "initial equation k = 2;",
            4,
        ),
        (
            "R r[3](r = {1, 2, 4}); V v[3](u = {1, 10, 100}); output Real y = r[2].p.i;"
            "equation connect(v[{1, 3, 2}].p, r.p);",
            50,
        ),
        (
            "parameter Real use = 0; R a, b(r = 2); V v; Shunt open; output Real y = -v.p.i;"
            "equation if use > 0.5 then connect(a.p, v.p); else connect(b.p, v.p); end if;",
            0.5,
        ),
        (
            "output Real y; algorithm y := 1;"
            "for k in 1:9 loop y := 2*y; if k == 3 then break; end if; end for;",
            8,
        ),
    ],
)
def test_value(tmp_path, body, expected):
    assert start_of(tmp_path, body)["y"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("S s(kk = 5);", "S has no kk to modify; did you mean k?"),
        ("U u(s.K = 5);", "S has no K to modify; did you mean k?"),
        ("extends GridConverter.Plants.Plant(filter.L3 = 1);", "Filter has no L3"),
        ("model X = S(kk = 5); X x(k = 1);", "S has no kk"),
        ("Real x(strat = 1) = 1;", "no attribute strat"),
        ("U u(s.k = 1, s(k = 2));", "s.k is modified twice"),
        ("Sealed a(s.k = 3);", "k is final"),
        ("H h(redeclare B plain);", "plain cannot be redeclared"),
        ("S s[2](k = {1, 2, 3});", "dimensions [2], but its value has [3]"),
        ("model X Real p[3]; end X; X x[2](p = {1, 2, 3});", "dimensions [2]"),
        ("A a if false; Real y = a.z;", "its condition is false"),
        ("parameter Real p = time;", "depends on a variable"),
        ("parameter Real a = b, b = a;", "depends on itself"),
        ("R r; Other o; equation connect(r.p, o);", "do not match"),
        ("R r; V v; equation connect(r.q, v.p);", "r has no q"),
        ("R r; V v; equation if time > 1 then connect(r.p, v.p); end if;", "depend on a variable"),
        ("Real x; equation if time > 1 then x = 1; end if;", "1 and 0 equations"),
        ("Boolean b; algorithm if time > 1 then b := true; end if;", "earlier value"),
        ("Real x = P.f(1, 2);", "takes 1 inputs"),
        ("model X protected parameter Real k = 1; end X; X x(k = 2);", "k is protected"),
        ("H h(redeclare S a);", "lacks the z of A"),
        ("replaceable S s constrainedby A;", "lacks the z of A"),
        ("model X replaceable model T = A; T t; end X; X x(redeclare model T = S);", "lacks the z"),
        ("Real a[2] = {1, -1}, b[2] = a .- max(a, 0);", "one array, or scalars"),
        ("Real a[2, 2] = identity(2)/[1, 2; 3, 4];", "divided by a matrix"),
        (
            "connector O = output Real; block G O y; end G; G a(y = 1), b;"
            "equation connect(a.y, b.y);",
            "a.y and b.y are connected, and each gives",
        ),
        (
            "function f input Integer n; output Real y = n; end f; Real y = f(7/2);",
            "n of f is an Integer",
        ),
        ("Real connect = 1;", "keyword"),
    ],
)
def test_refusal(tmp_path, body, cause):
    with pytest.raises(BuildError, match=r"M\.mo:3: ") as refusal:
        start_of(tmp_path, body)
    assert cause in str(refusal.value)


@pytest.mark.parametrize(
    "equation", ["check(u);", 'if u > 0.5 then assert(u < 0, "too large"); end if;']
)
def test_assertions_hold_wherever_they_stand(tmp_path, equation):
    body = f"input Real u; output Real y = u; equation {equation}"
    assert start_of(tmp_path, body, {"u": 0.4})["y"] == 0.4
    with pytest.raises(BuildError, match="too large"):
        start_of(tmp_path, body, {"u": 0.6})


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("parameter Integer n = 4/u; output Real y = n;", "n is an Integer"),
        (
            "function f input Real x; output Real y; algorithm if x < 2 then y := 4; "
            "elseif x > 5 then y := 1; end if; end f; output Real y = f(u);",
            "leaves its output y",
        ),
        (
            "Real q(start = 1e-9, fixed = true, nominal = 1e-9); output Real y = 4e9*q;"
            "initial equation q = 1e-9*u; equation der(q) = -q;",
            "contradicts",
        ),
    ],
)
def test_mistakes_that_only_some_values_bring_out(tmp_path, body, cause):
    body = f"parameter Real u = 1; {body}"
    assert start_of(tmp_path, body)["y"] == pytest.approx(4)
    with pytest.raises(BuildError, match=cause):
        start_of(tmp_path, body, {"u": 3})


def test_every_file_of_the_library_is_modelica():
    """A plant parses only the files that it uses, but a Modelica tool loads them all."""
    assert all(map(parse, read_sources(ModelSpec("GridConverter.Plants.Plant"))))


def test_a_parameter_that_chose_a_connection_cannot_be_set(tmp_path):
    body = "parameter Real use = 1; R r; V v; equation if use > 0 then connect(r.p, v.p); end if;"
    variables = translate(write_model(tmp_path, f"{CLASSES}\n{body}")).description.variables
    assert {v.name for v in variables if v.causality == "parameter"} == {"r.r", "v.u"}


def test_a_redeclaration_passes_through_two_classes(tmp_path):
    body = """
        extends GridConverter.Plants.Plant(redeclare Still grid);
        model Still
          extends GridConverter.Interfaces.PartialGrid(vStart = {2, -1, -1});
        equation
          v = vStart;
        end Still;"""
    assert values_at_start(write_model(tmp_path, body))["v_pcc[1]"] == pytest.approx(2)


@pytest.mark.parametrize("seed", range(8))
def test_random_circuits_draw_the_current_of_their_thevenin_equivalent(tmp_path, seed):
    text, currents = random_circuits([seed])
    (tmp_path / "Circuits.mo").write_text(text)
    found = values_at_start(ModelSpec("Circuits.All", (tmp_path / "Circuits.mo",)))
    assert found == pytest.approx(currents, rel=1e-9)


def dormant_faults(folder, body):
    body = f"parameter Boolean on = false; parameter Real gain = 2; output Real y = 1; {body}"
    return translate(write_model(folder, f"{CLASSES}\n{body}")).remarks.dormant


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("S s(kk = 2) if on;", "S has no kk to modify; did you mean k?"),
        ("U u[2](s(each mm = 2)) if on;", "S has no mm to modify"),
        ("U u(s.k(strat = 2)) if on;", "no attribute strat"),
        ("Real x(start = gian) if on;", "gian is not declared; did you mean gain?"),
        ("S s(k = 2*gian) if on;", "gian is not declared"),
        ("model X S s if false; end X; X x(s(kk = 2));", "S has no kk to modify"),
    ],
)
def test_a_typo_in_the_modifiers_of_an_absent_component_is_remarked_on(tmp_path, body, words):
    (fault,) = dormant_faults(tmp_path, body)
    assert ":3: " in fault and words in fault


def test_sound_modifiers_of_an_absent_component_are_not_evaluated(tmp_path):
    body = """parameter Real none[0]; S s(k = none[1], m = sum(i*P.c for i in 1:3)) if on;
        H h(redeclare B a(z = sin(time))) if on; Pair p(a = s.k) if on;
        Real x(stateSelect = StateSelect.prefer) if on;"""
    assert not dormant_faults(tmp_path, body)
