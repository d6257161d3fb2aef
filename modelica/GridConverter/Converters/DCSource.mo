within GridConverter.Converters;
model DCSource "Stiff DC voltage"
  parameter Units.Voltage voltage = 650 "Voltage between the rails";
  Interfaces.DCPort dc "DC bus"
    annotation(Placement(transformation(extent = {{90, -10}, {110, 10}})));
equation
  dc.v = voltage;
  annotation(
    Icon(graphics = {
      Ellipse(extent = {{-70, -70}, {70, 70}},
        lineColor = {170, 0, 0}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Line(points = {{70, 0}, {90, 0}}, color = {170, 0, 0}),
      Line(points = {{-35, 12}, {35, 12}}, color = {170, 0, 0}),
      Line(points = {{-35, -12}, {35, -12}}, color = {170, 0, 0}),
      Text(extent = {{-150, 80}, {150, 120}}, textString = "%name", textColor = {0, 0, 255})}),
    Documentation(info = "<html>
<p>An ideal source, which gives or takes any current.</p>
</html>"));
end DCSource;
