within GridConverter.Converters;
model DCLink "DC capacitor with a resistive load and a current source"
  parameter Units.Capacitance capacitance = 1e-3 "Capacitance between the rails";
  parameter Units.Conductance loadConductance = 0 "One over the resistance of the load";
  parameter Units.Current sourceCurrent = 0 "Current fed into the capacitor";
  parameter Units.Voltage vStart = 650 "Voltage at the start" annotation(Dialog(tab = "Start"));
  Interfaces.DCPort dc "DC bus"
    annotation(Placement(transformation(extent = {{90, -10}, {110, 10}})));
  Interfaces.DCPort feed "For further sources and loads, which then count in i"
    annotation(Placement(transformation(extent = {{-110, -10}, {-90, 10}})));
  Interfaces.RealOutput i(unit = "A") "Current that the sources and loads feed into the link"
    annotation(Placement(transformation(origin = {0, -110}, extent = {{-10, -10}, {10, 10}},
      rotation = 270)));
  Units.Voltage v(start = vStart, fixed = true) "Voltage of the capacitor";
  Boolean empty(start = false, fixed = true) "The voltage is down to zero";
  Boolean clamped(start = false, fixed = true) "The bridge's diodes keep it from falling further";
protected
  constant Units.Voltage vMargin = 1e-6 "What counts as zero, and the hysteresis";
  constant Units.Current iMargin = 1e-6 "Hysteresis of the clamp";
equation
  dc.v = if pre(empty) then 0 else v;
  feed.v = dc.v;
  i = feed.i + sourceCurrent - loadConductance*dc.v;
  empty = v < (if pre(empty) then 2 else 1)*vMargin;
  // The current changes sign at most edges of the bridge, which must not raise events.
  clamped = (if pre(empty) then dc.i + i else 1) < (if pre(clamped) then iMargin else 0);
  capacitance*der(v) = if pre(clamped) then 0 else dc.i + i;
  annotation(
    Icon(graphics = {
      Rectangle(extent = {{-100, -100}, {100, 100}},
        lineColor = {170, 0, 0}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Line(points = {{35, 10}, {35, 70}, {-45, 70}, {-45, -70}, {35, -70}, {35, -10}},
        color = {170, 0, 0}),
      Line(points = {{5, 10}, {65, 10}}, color = {170, 0, 0}),
      Line(points = {{5, -10}, {65, -10}}, color = {170, 0, 0}),
      Rectangle(extent = {{-60, -35}, {-30, 35}},
        lineColor = {170, 0, 0}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Text(extent = {{-150, 110}, {150, 150}}, textString = "%name", textColor = {0, 0, 255})}),
    Documentation(info = "<html>
<p>The load makes the converter an active rectifier; the current source stands for a
photovoltaic or battery stage.</p>
<p>The voltage cannot go negative. At zero the two diodes of each leg carry what would discharge
the capacitor further, whether the gates run or not.</p>
</html>"));
end DCLink;
