within GridConverter;
package Plants "Converter, filter and grid, with the signals that a controller needs"
  extends GridConverter.Icons.Package;
  annotation(
    Icon(graphics = {
      Rectangle(extent = {{-80, -30}, {-20, 30}},
        lineColor = {0, 0, 255}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Line(points = {{-80, -30}, {-20, 30}}, color = {0, 0, 255}),
      Line(points = {{-20, 0}, {20, 0}}, color = {0, 0, 255}),
      Ellipse(extent = {{20, -30}, {80, 30}},
        lineColor = {0, 0, 255}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid)}));
end Plants;
