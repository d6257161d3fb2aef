within GridConverter.Converters;
model NeutralPoint "Makes a bridge a three-level one on a split DC link"
  extends Interfaces.PartialSeries;
  parameter Units.Capacitance capacitance = 2e-3 "Of each half of the DC link";
  parameter Units.Voltage differenceStart = 0 "Upper half less lower half at the start"
    annotation(Dialog(tab = "Start"));
  Interfaces.RealInput legs[3](each unit = "1")
    "Level of each leg: 0 is the negative rail, 0.5 the neutral point, 1 the positive rail"
    annotation(Placement(transformation(extent = {{-140, 60}, {-100, 100}})));
  Interfaces.RealInput vDC(unit = "V") "Voltage between the outer rails"
    annotation(Placement(transformation(origin = {-60, -120}, extent = {{-20, -20}, {20, 20}},
      rotation = 90)));
  Interfaces.RealOutput vUpper(unit = "V") "Voltage of the upper half"
    annotation(Placement(transformation(origin = {0, -110}, extent = {{-10, -10}, {10, 10}},
      rotation = 270)));
  Interfaces.RealOutput vLower(unit = "V") "Voltage of the lower half"
    annotation(Placement(transformation(origin = {60, -110}, extent = {{-10, -10}, {10, 10}},
      rotation = 270)));
  Units.Voltage difference(start = differenceStart, fixed = true) "vUpper - vLower";
protected
  Units.Ratio atRail[2] "Space vector of the shares of time that the legs spend at a rail";
equation
  atRail = Transforms.clarke({noEvent(abs(2*legs[k] - 1)) for k in 1:3});
  v = -atRail*difference/2;
  v0 = 0;
  capacitance*der(difference) = -1.5*(atRail*p.i);
  vUpper = (vDC + difference)/2;
  vLower = (vDC - difference)/2;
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
both the same <code>legs</code>, and give the DC link half of <code>capacitance</code>.</p>
<p>A leg at the neutral point draws its current from between the halves, which moves them apart.
Their difference in turn shifts the legs at the rails against those at the neutral point. A value
between two levels stands for the mean of switching between those two.</p>
<p>Nothing keeps a half from going negative, where a real bridge's diodes would conduct.</p>
</html>"));
end NeutralPoint;
