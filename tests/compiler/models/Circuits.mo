package Circuits "Single-wire components, and circuits with known solutions"
  connector Pin
    Real v;
    flow Real i;
  end Pin;

  partial model Branch
    Pin p, n;
    Real v, i;
  equation
    v = p.v - n.v;
    i = p.i;
    p.i + n.i = 0;
  end Branch;

  model Ground
    Pin p;
  equation
    p.v = 0;
  end Ground;

  model Source
    extends Branch;
    input Real voltage;
  equation
    v = voltage;
  end Source;

  model Resistor
    extends Branch;
    parameter Real R = 1;
  equation
    v = R*i;
  end Resistor;

  model Inductor
    extends Branch(i(start = i0, fixed = true));
    parameter Real L = 1;
    parameter Real i0 = 0;
  equation
    L*der(i) = v;
  end Inductor;

  model Capacitor
    extends Branch;
    parameter Real C = 1;
  equation
    C*der(v) = i;
  end Capacitor;

  model Switch
    extends Branch;
    input Real closed;
  equation
    if closed > 0.5 then
      v = 0;
    else
      i = 0;
    end if;
  end Switch;

  model Core "Saturating inductor with its flux as the state"
    extends Branch;
    Real flux;
  equation
    flux = 0.2*i + atan(i);
    der(flux) = v;
  end Core;

  model Diode
    extends Branch;
  equation
    i = 1e-9*(exp(v/0.025) - 1);
  end Diode;

  model Linear "Separate circuits that each need their index reduced"
    parameter Real f = 1;
    parameter Real ratio = 2;
    input Real u(start = 1);
    input Real closed(start = 1);
    input Real phases[3](start = {3, 0, 0});
    output Real seriesCurrent = l1.i;
    output Real middleVoltage = l2.v;
    output Real parallelVoltage = c1.v;
    output Real sharedCurrent = c2.i;
    output Real drivenCurrent = driven.i;
    output Real starCurrents[3] = star.i;
    output Real switchedCurrent = load.i;
    output Real primary;
    output Real tiny(start = 0, fixed = true);
    Ground ground;
    Source step(voltage = u), sine(voltage = sin(theta + 0.3) + cos(theta));
    Source threePhase[3](voltage = phases);
    Resistor r1(R = 2), r2(R = 2), load(R = 4);
    Inductor l1(L = 1), l2(L = 3), star[3](L = {1, 2, 2});
    Capacitor c1(C = 1), c2(C = 3, v(stateSelect = StateSelect.prefer)), driven(C = 2);
    Switch switch(closed = closed);
    Real theta(start = 0, fixed = true);
    Real secondary, transformed, leak;
  equation
    der(theta) = f;
    connect(step.n, ground.p);
    connect(step.p, r1.p);
    connect(r1.n, l1.p);
    connect(l1.n, l2.p);
    connect(l2.n, ground.p);

    connect(step.p, r2.p);
    connect(r2.n, c1.p);
    connect(r2.n, c2.p);
    connect(c1.n, ground.p);
    connect(c2.n, ground.p);

    connect(sine.p, driven.p);
    connect(sine.n, ground.p);
    connect(driven.n, ground.p);

    for k in 1:3 loop
      connect(threePhase[k].n, ground.p);
      connect(threePhase[k].p, star[k].p);
    end for;
    connect(star[1].n, star[2].n);
    connect(star[2].n, star[3].n);

    connect(step.p, switch.p);
    connect(switch.n, load.p);
    connect(load.n, ground.p);

    1e-12*der(tiny) = 1e-12*u - leak;
    leak = 1e-12*tiny;

    // Unit inductors on both sides of an ideal transformer.
    der(primary) = u - ratio*transformed;
    der(secondary) = transformed;
    secondary = ratio*primary;
  end Linear;

  model Nonlinear
    input Real u(start = 1);
    output Real aloneCurrent = alone.i;
    output Real seriesCurrent = core.i;
    output Real diodeVoltage = diode.v;
    output Real cubeRoot;
    output Real bounded(start = 0.1);
    output Real x(start = 0.6, fixed = true), y(start = -0.8);
    output Real energy = (vx^2 + vy^2)/2 + 9.81*y;
    Ground ground;
    Source step(voltage = u);
    Core alone, core;
    Inductor line(L = 0.5);
    Resistor r(R = 100);
    Diode diode;
    Real vx(start = 0, fixed = true), vy, tension;
  equation
    connect(step.n, ground.p);
    connect(step.p, alone.p);
    connect(alone.n, ground.p);

    connect(step.p, line.p);
    connect(line.n, core.p);
    connect(core.n, ground.p);

    connect(step.p, r.p);
    connect(r.n, diode.p);
    connect(diode.n, ground.p);

    cubeRoot^3 = 8*u;
    tanh(bounded) = u/20;

    // A pendulum, whose constraint must be differentiated twice.
    der(x) = vx;
    der(y) = vy;
    der(vx) = -tension*x;
    der(vy) = -tension*y - 9.81;
    x^2 + y^2 = 1;
  end Nonlinear;
end Circuits;
