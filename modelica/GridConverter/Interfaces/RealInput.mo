within GridConverter.Interfaces;
connector RealInput = input Real "Signal input"
  annotation(
    Icon(graphics = {
      Polygon(points = {{-100, 100}, {100, 0}, {-100, -100}},
        lineColor = {0, 0, 127}, fillColor = {0, 0, 127}, fillPattern = FillPattern.Solid)}),
    Diagram(graphics = {
      Polygon(points = {{0, 50}, {100, 0}, {0, -50}},
        lineColor = {0, 0, 127}, fillColor = {0, 0, 127}, fillPattern = FillPattern.Solid),
      Text(extent = {{-150, 60}, {150, 100}}, textString = "%name", textColor = {0, 0, 255})}));
