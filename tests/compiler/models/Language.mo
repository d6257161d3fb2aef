package Language "One use of each supported construct"
  type Voltage = Real(final unit = "V");
  type Kind = enumeration(plain, doubled);

  record Phasor
    Real re;
    Real im;
  end Phasor;

  record Tone
    parameter Real size = 1;
    parameter Real order[2] = {5, 7};
  end Tone;

  function turn
    input Phasor x;
    output Phasor y;
  algorithm
    y.re := -x.im;
    y.im := x.re;
  end turn;

  function clip
    input Real x[:];
    input Real limit = 1;
    output Real y[size(x, 1)];
    output Real lost;
  protected
    Real sum = 0;
  algorithm
    for k in 1:size(x, 1) loop
      if x[k] > limit then
        y[k] := limit;
      elseif x[k] < -limit then
        y[k] := -limit;
      else
        y[k] := x[k];
      end if;
      sum := sum + abs(x[k] - y[k]);
    end for;
    lost := sum;
  end clip;

  function lostByClipping
    input Real x[3];
    output Real lost;
  protected
    Real y[3];
  algorithm
    (y, lost) := clip(x, 0.5);
  end lostByClipping;

  function root
    input Real x;
    output Real y;
  algorithm
    assert(x >= 0, "no root of a negative number");
    y := sqrt(x);
  end root;

  function cube
    input Real x;
    output Real y = x^3;
  algorithm
  end cube;

  function deadBand
    input Real x;
    input Real width = 1;
    input Real slope = 2*width;
    output Real y;
  algorithm
    if abs(x) < width then
      y := 0;
      return;
    end if;
    y := slope*x;
  end deadBand;

  function halved
    input Real x;
    output Real y;
  protected
    Integer k = 0;
  algorithm
    y := x;
    while k < 3 loop
      y := y/2;
      k := k + 1;
    end while;
  end halved;

  function power
    input Real x;
    input Integer n;
    output Real y;
  algorithm
    y := if n == 0 then 1 else x*power(x, n - 1);
  end power;

  block Gain
    parameter Real k = 1;
    input Real u;
    output Real y = k*u;
  end Gain;

  model Showcase
    parameter Integer n = 5;
    parameter Kind kind = Kind.doubled;
    parameter Voltage level(min = 0, max = 100) = 2 "A <level> & \"quotes\" in µV??/";
    parameter Real twice = 2*level;
    parameter Real rate[n] = {1, 2, 3, 4, 5};
    parameter Real spare[0];
    parameter Tone tones[2](size = {3, 4});
    parameter Real present = 1 "Decides whether a component exists";
    parameter Real chosen = 1 "Chooses a branch at run time, through a final parameter";
    final parameter Real choice = 2*chosen;
    parameter Real sampled(fixed = false);

    input Real u[3](start = {0.5, -2, 3});
    input Boolean flag;
    output Real clipped[3];
    output Real lost;
    output Real lostInside = lostByClipping(u);
    output Real cubes[3] = cube(u);
    output Real banded[3] = {deadBand(u[1]), deadBand(u[2]), deadBand(u[3], slope = 5)};
    output Real looped[2] = {halved(u[3]), power(u[2], 3)};
    output Real guardedRoot = if u[2] > 0 then root(u[2]) else -1;
    output Real turned[2] = {after.re, after.im};
    output Real product[2] = [1, 2; 3, 4]*transpose([1, 0; 1, 1])*u[2:end];
    output Real arrays[6] = cat(1, cross({1.0, 0.0, 0.0}, u), linspace(0, u[3], 3));
    output Real reductions[4] = {min(u), max(u[1], u[2]), sum(u[k]*k for k in 1:3), sum(spare)};
    output Real rounding[5] = {div(-7*u[1], 2), mod(u[2], 3), rem(u[2], 3), sign(u[2]), ceil(u[1])};
    output Real series[2];
    output Real branch[2];
    output Real flagged = if flag then 10 else 20;
    output Real byKind = if kind == Kind.doubled then twice else level;
    output Real fromRecords = tones.size*{1, 10} + tones[2].order[2];
    output Real byChoice;
    output Real decay[n](each start = 1, each fixed = true);
    output Real settled;
    output Real held = sampled;
    output Real position(start = 0, fixed = true);
    output Real amplified = gains[2].y;
    Gain gains[2](k = {2, level}, u = {u[1], gains[1].y});
    Gain optional(u = 1) if present > 0.5;
    Phasor before, after;
    Boolean high = u[3] > 2;
  protected
    parameter Real secret = 3;
  initial equation
    der(settled) = 0;
    sampled = 7*settled;
  equation
    assert(level <> 13, "13 is \"unlucky\" at 100%s");
    assert(u[1] < 50, "u[1] is too large");
    assert(u[1] < 0, "a warning only", AssertionLevel.warning);
    (clipped, lost) = clip(u);
    before = Phasor(u[1], u[2]);
    after = turn(before);
    for k in 1:2 loop
      series[k] = sum(u[j]^k for j in 1:3);
    end for;
    if high then
      branch[1] = 1;
      branch[2] = u[1];
    else
      branch[1] = 2;
      branch[2] = -u[1];
    end if;
    if choice > 1 then
      byChoice = 1;
    else
      byChoice = 2;
    end if;
    for k in 1:n loop
      der(decay[k]) = -rate[k]*decay[k];
    end for;
    der(settled) = secret*level - settled;
    2*der(position) = 4*time;
  end Showcase;
end Language;
