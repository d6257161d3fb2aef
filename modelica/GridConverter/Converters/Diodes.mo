within GridConverter.Converters;
model Diodes "Lets a bridge be blocked, so that only its diodes conduct"
  extends Interfaces.PartialSeries;
  Interfaces.RealInput enable(unit = "1") "The gates run above 0.5"
    annotation(Placement(transformation(origin = {0, -120}, extent = {{-20, -20}, {20, 20}},
      rotation = 90)));
  Interfaces.RealInput vDC(unit = "V") "Voltage between the outer rails"
    annotation(Placement(transformation(origin = {-60, -120}, extent = {{-20, -20}, {20, 20}},
      rotation = 90)));
  Interfaces.RealInput gates[3](each unit = "1") "Level of each leg while the gates run"
    annotation(Placement(transformation(extent = {{-140, 60}, {-100, 100}})));
  Interfaces.RealOutput legs[3](each unit = "1") "Level of each leg, for the bridge"
    annotation(Placement(transformation(origin = {-110, 40}, extent = {{10, -10}, {-10, 10}})));
  Interfaces.RealOutput enabled(unit = "1") "1 while the gates run"
    annotation(Placement(transformation(origin = {60, -110}, extent = {{-10, -10}, {10, 10}},
      rotation = 270)));
  Boolean blocked(start = false, fixed = true) "All gates are off";
  Integer side[3](each start = 0, each fixed = true)
    "The diode that conducts in each leg: 1 the upper, -1 the lower, 0 neither";
protected
  constant Units.Current iMargin = 1e-6 "A diode turns off this far past zero";
  constant Units.Voltage vMargin = 1e-6 "A diode turns on this far past zero";
  constant Units.Time fadeTime = 1e-4 "With which a floating leg loses what the margin left it";
  constant Units.Resistance scale = 10 "Gives an equation the unit volt; its value has no effect";
  Units.Current i[2] "Current out of the bridge";
  Units.Current iLeg[3] "The same by phases, but zero while the gates run";
  Units.Current trend[2] "What the current is heading for; zero where it cannot flow";
  Units.Current trendLeg[3] "The same by phases";
  Units.Voltage vLeg[3] "Phase voltages of the legs";
  Real floating[3] "1 for a leg of a blocked bridge in which no diode conducts";
  Real open[2, 2] "Projects a space vector on the directions in which no current can flow";
  Boolean flowsOut[3] "The current is not for the upper diode";
  Boolean flowsIn[3] "The current is not for the lower diode";
  Boolean reversing[3] "The current heads against the diode that conducts";
  Boolean overNext[3] "The leg is more than vDC above the next";
  Boolean underNext[3] "The leg is more than vDC below the next";
  Integer pushed[3] "The side to which the voltages drive a floating leg";
  constant Integer next[3] = {2, 3, 1} "The following leg";
  constant Integer last[3] = {3, 1, 2} "The leg before";
equation
  i = p.i;
  iLeg = noEvent(if enable < 0.5 then 1 else 0)*Transforms.inverseClarke(i);
  trend = i + fadeTime*der(i);
  trendLeg = Transforms.inverseClarke(trend);
  vLeg = Transforms.inverseClarke(n.v);
  blocked = enable < 0.5;
  enabled = if pre(blocked) then 0 else 1;

  for k in 1:3 loop
    flowsOut[k] = iLeg[k] > iMargin;
    flowsIn[k] = iLeg[k] < -iMargin;
    // Without this, a diode that turns on into what the margin left would turn off at once.
    reversing[k] = pre(side[k])*trendLeg[k] > iMargin;
    // Two conducting legs stand at the threshold, where rounding alone would raise events.
    overNext[k] = max(floating[k], floating[next[k]])*(vLeg[k] - vLeg[next[k]] - vDC) > vMargin;
    underNext[k] = max(floating[k], floating[next[k]])*(vLeg[next[k]] - vLeg[k] - vDC) > vMargin;
    pushed[k] = (if overNext[k] or underNext[last[k]] then 1 else 0)
      - (if underNext[k] or overNext[last[k]] then 1 else 0);
    side[k] =
      if not blocked then 0
      elseif not pre(blocked) then (if flowsIn[k] then 1 elseif flowsOut[k] then -1 else 0)
      elseif pre(side[k]) == 0 then pushed[k]
      elseif pre(side[next[k]]) <> -pre(side[k]) and pre(side[last[k]]) <> -pre(side[k])
        then pushed[k] // its current has no way back
      elseif reversing[k] and (if pre(side[k]) == 1 then flowsOut[k] else flowsIn[k]) then 0
      else pre(side[k]);
    floating[k] = if pre(blocked) and pre(side[k]) == 0 then 1 else 0;
    legs[k] = if pre(blocked) then (1 + pre(side[k]))/2 else gates[k];
  end for;

  open = noEvent(if sum(floating) > 1.5 then identity(2) else {
    {floating[1] + (floating[2] + floating[3])/4, (floating[3] - floating[2])*sqrt(3)/4},
    {(floating[3] - floating[2])*sqrt(3)/4, (floating[2] + floating[3])*3/4}});
  v - open*v = scale*open*trend;
  v0 = 0;
  annotation(
    Icon(graphics = {
      Line(points = {{-60, 0}, {60, 0}}, color = {0, 0, 255}),
      Polygon(points = {{30, 35}, {-30, 0}, {30, -35}},
        lineColor = {0, 0, 255}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Line(points = {{-30, 35}, {-30, -35}}, color = {0, 0, 255})}),
    Documentation(info = "<html>
<p>Put it between a bridge and an inductor, and give the bridge its <code>legs</code>. While the
gates run it changes nothing. It serves any number of levels, since a blocked bridge reaches only
the outer rails.</p>
<p>Blocked, a leg is at the lower rail while its current leaves the bridge, and at the upper while
it enters. At zero current it floats until its voltage would pass a rail. This component then takes
up the voltage that keeps the current at zero. The diodes are ideal, and all 13 states are linear
without being stiff.</p>
</html>"));
end Diodes;
