within GridConverter.Interfaces;
partial model PartialSource "Three-phase voltage source, whose neutral is the reference"
  Terminal p "Connection to the line"
    annotation(Placement(transformation(extent = {{-110, -10}, {-90, 10}})));
  Units.Voltage v[3] "Phase-to-neutral voltages";
equation
  p.v = Transforms.clarke(v);
  p.v0 = sum(v)/3;
  annotation(
    Icon(graphics = {
      Line(points = {{-90, 0}, {-70, 0}}, color = {0, 0, 255}),
      Ellipse(extent = {{-70, -70}, {70, 70}},
        lineColor = {0, 0, 255}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Text(extent = {{-150, 80}, {150, 120}}, textString = "%name", textColor = {0, 0, 255})}),
    Documentation(info = "<html>
<p>A source that extends this one gives three equations for <code>v</code>.</p>
</html>"));
end PartialSource;
