within GridConverter.Interfaces;
partial model PartialSeries "Component that carries a current from p to n"
  Terminal p "Converter side"
    annotation(Placement(transformation(extent = {{-110, -10}, {-90, 10}})));
  Terminal n "Grid side"
    annotation(Placement(transformation(extent = {{90, -10}, {110, 10}})));
  Units.Voltage v[2] "Voltage drop from p to n, alpha and beta";
  Units.Voltage v0 "Zero sequence of the drop, which only unequal phases cause";
equation
  v = p.v - n.v;
  v0 = p.v0 - n.v0;
  p.i + n.i = {0, 0};
  p.i0 + n.i0 = 0;
  annotation(
    Icon(graphics = {
      Line(points = {{-90, 0}, {-60, 0}}, color = {0, 0, 255}),
      Line(points = {{60, 0}, {90, 0}}, color = {0, 0, 255}),
      Text(extent = {{-150, 60}, {150, 100}}, textString = "%name", textColor = {0, 0, 255})}),
    Documentation(info = "<html>
<p>A component that extends this one relates <code>v</code> and <code>v0</code> to the current
<code>p.i</code>, in three equations.</p>
</html>"));
end PartialSeries;
