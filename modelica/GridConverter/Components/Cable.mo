within GridConverter.Components;
model Cable "A cable or line as a chain of pi sections"
  parameter Units.Resistance R = 1 "Resistance per phase of the whole length";
  parameter Units.Inductance L = 4e-3 "Inductance per phase of the whole length";
  parameter Units.Capacitance C = 2.5e-6 "Capacitance per phase of the whole length, in star";
  parameter Integer sections(min = 1) = 1 "Number of pi sections" annotation(Evaluate = true);
  parameter Units.Voltage vStart[2] = {0, 0} "Voltage at the start, alpha and beta"
    annotation(Dialog(tab = "Start"));
  Interfaces.Terminal p "Converter side"
    annotation(Placement(transformation(extent = {{-110, -10}, {-90, 10}})));
  Interfaces.Terminal n "Grid side"
    annotation(Placement(transformation(extent = {{90, -10}, {110, 10}})));
  Units.Voltage v[sections + 1, 2](start = {vStart for k in 0:sections}, each fixed = true)
    "Voltage at the ends of the sections, from p to n";
  Units.Current i[sections, 2](each start = 0, each fixed = true) "Current in each, towards n";
equation
  p.v = v[1, :];
  n.v = v[sections + 1, :];
  C/(2*sections)*der(v[1, :]) = p.i - i[1, :];
  C/(2*sections)*der(v[sections + 1, :]) = n.i + i[sections, :];
  for k in 1:sections loop
    v[k, :] - v[k + 1, :] = (R*i[k, :] + L*der(i[k, :]))/sections;
  end for;
  for k in 2:sections loop
    C/sections*der(v[k, :]) = i[k - 1, :] - i[k, :];
  end for;
  p.v0 = n.v0;
  p.i0 + n.i0 = 0;
  annotation(
    Icon(graphics = {
      Line(points = {{-90, 0}, {90, 0}}, color = {0, 0, 255}),
      Rectangle(extent = {{-40, -14}, {40, 14}},
        lineColor = {0, 0, 255}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Line(points = {{-65, 0}, {-65, -40}, {-80, -40}, {-50, -40}}, color = {0, 0, 255}),
      Line(points = {{-80, -52}, {-50, -52}}, color = {0, 0, 255}),
      Line(points = {{65, 0}, {65, -40}, {80, -40}, {50, -40}}, color = {0, 0, 255}),
      Line(points = {{80, -52}, {50, -52}}, color = {0, 0, 255}),
      Text(extent = {{-150, 60}, {150, 100}}, textString = "%name", textColor = {0, 0, 255})}),
    Documentation(info = "<html>
<p>Both ends are capacitors, so each needs an inductor or a resistor in front of it. A zero-sequence
voltage passes unchanged and drives no charging current.</p>
</html>"));
end Cable;
