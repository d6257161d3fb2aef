within GridConverter.Converters;
model NeutralPoint "Makes a bridge a three-level one on a split DC link"
  extends Interfaces.PartialSeries;
  parameter Units.Capacitance capacitance = 2e-3 "Of each half of the DC link";
  parameter Units.Voltage differenceStart = 0 "Upper half less lower half at the start"
    annotation(Dialog(tab = "Start"));
  Interfaces.RealInput legs[3](each unit = "1")
    "Level of each leg: 0 is the negative rail, 0.5 the neutral point, 1 the positive rail"
    annotation(Placement(transformation(extent = {{-140, 60}, {-100, 100}})));
  Interfaces.DCPort dc "The outer rails"
    annotation(Placement(transformation(extent = {{-70, -110}, {-50, -90}})));
  Interfaces.RealOutput vUpper(unit = "V") "Voltage of the upper half"
    annotation(Placement(transformation(origin = {0, -110}, extent = {{-10, -10}, {10, 10}},
      rotation = 270)));
  Interfaces.RealOutput vLower(unit = "V") "Voltage of the lower half"
    annotation(Placement(transformation(origin = {60, -110}, extent = {{-10, -10}, {10, 10}},
      rotation = 270)));
  Units.Voltage difference(start = differenceStart, fixed = true) "vUpper - vLower";
  Boolean empty[2](each start = false, each fixed = true)
    "The diodes across the upper half conduct, and those across the lower";
protected
  constant Units.Voltage vMargin = 1e-6 "Hysteresis of the diodes";
  constant Units.Time clampTime = 1e-6 "Their resistance times the capacitance";
  Units.Voltage halves[2] "vUpper and vLower";
  Units.Current iClamp[2] "With which the diodes charge each half";
  Units.Ratio atRail[2] "Space vector of the shares of time that the legs spend at a rail";
equation
  atRail = Transforms.clarke({noEvent(abs(2*legs[k] - 1)) for k in 1:3});
  v = -atRail*difference/2;
  v0 = 0;
  capacitance*der(difference) = iClamp[1] - iClamp[2] - 1.5*(atRail*p.i);
  vUpper = (dc.v + difference)/2;
  vLower = (dc.v - difference)/2;
  halves = {vUpper, vLower};
  for k in 1:2 loop
    empty[k] = halves[k] < (if pre(empty[k]) then vMargin else -vMargin);
    iClamp[k] = (if pre(empty[k]) then -capacitance/clampTime else 0)*halves[k];
  end for;
  dc.i = -sum(iClamp)/2;
  annotation(
    Icon(graphics = {
      Line(points = {{-60, 0}, {60, 0}}, color = {0, 0, 255}),
      Line(points = {{0, 55}, {0, 32}}, color = {170, 0, 0}),
      Line(points = {{-25, 32}, {25, 32}}, color = {170, 0, 0}),
      Line(points = {{-25, 20}, {25, 20}}, color = {170, 0, 0}),
      Line(points = {{0, 20}, {0, -20}}, color = {170, 0, 0}),
      Line(points = {{-25, -20}, {25, -20}}, color = {170, 0, 0}),
      Line(points = {{-25, -32}, {25, -32}}, color = {170, 0, 0}),
      Line(points = {{0, -32}, {0, -55}}, color = {170, 0, 0})}),
    Documentation(info = "<html>
<p>With ideal switches, the NPC and the T-type bridge are the same circuit. While the halves of the
DC voltage are equal, it is
<a href=\"modelica://GridConverter.Converters.TwoLevelBridge\">TwoLevelBridge</a> with 0.5 as a
third level. This component adds what unequal halves change. Put it right after the bridge, give
both the same <code>legs</code> and the same DC bus, and give the DC link half of
<code>capacitance</code>.</p>
<p>A leg at the neutral point draws its current from between the halves, which moves them apart.
Their difference in turn shifts the legs at the rails against those at the neutral point. A value
between two levels stands for the mean of switching between those two.</p>
<p>A half that is down to zero is held there by diodes, as in an NPC bridge. Their resistance is
1 us over <code>capacitance</code>, which is 1 mohm for 1 mF.</p>
</html>"));
end NeutralPoint;
