within GridConverter;
package Components "Passive three-phase components"
  extends GridConverter.Icons.Package;
  annotation(
    Icon(graphics = {
      Line(points = {{-90, 0}, {90, 0}}, color = {0, 0, 255}),
      Rectangle(extent = {{-50, -20}, {50, 20}},
        lineColor = {0, 0, 255}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid)}));
end Components;
