within GridConverter.Interfaces;
connector BooleanOutput = output Boolean "Logical output"
  annotation(
    Icon(graphics = {
      Polygon(points = {{-100, 100}, {100, 0}, {-100, -100}},
        lineColor = {255, 0, 255}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid)}),
    Diagram(graphics = {
      Polygon(points = {{-100, 50}, {0, 0}, {-100, -50}},
        lineColor = {255, 0, 255}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Text(extent = {{-150, 60}, {150, 100}}, textString = "%name", textColor = {0, 0, 255})}));
