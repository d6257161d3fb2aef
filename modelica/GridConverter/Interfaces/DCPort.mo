within GridConverter.Interfaces;
connector DCPort "Both rails of a DC bus"
  Units.Voltage v "Voltage of the positive rail over the negative one";
  flow Units.Current i "Current into the component at the positive rail";
  annotation(
    Icon(graphics = {
      Rectangle(extent = {{-100, -100}, {100, 100}},
        lineColor = {170, 0, 0}, fillColor = {170, 0, 0}, fillPattern = FillPattern.Solid)}),
    Diagram(graphics = {
      Rectangle(extent = {{-40, -40}, {40, 40}},
        lineColor = {170, 0, 0}, fillColor = {170, 0, 0}, fillPattern = FillPattern.Solid),
      Text(extent = {{-150, 50}, {150, 90}}, textString = "%name", textColor = {0, 0, 255})}));
end DCPort;
