within GridConverter.Adaptors;
connector Plug "Three conductors, as in Modelica.Electrical.Polyphase"
  parameter Integer m(final min = 1) = 3 "Number of phases" annotation(Evaluate = true);
  Pin pin[m] "Phases a, b, c";
  annotation(
    Icon(graphics = {
      Ellipse(extent = {{-100, -100}, {100, 100}},
        lineColor = {0, 0, 255}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Text(extent = {{-70, -70}, {70, 70}}, textString = "3", textColor = {0, 0, 255})}),
    Diagram(graphics = {
      Ellipse(extent = {{-40, -40}, {40, 40}},
        lineColor = {0, 0, 255}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Text(extent = {{-150, 50}, {150, 90}}, textString = "%name", textColor = {0, 0, 255})}),
    Documentation(info = "<html>
<p>Connects to <code>PositivePlug</code> and <code>NegativePlug</code> of the standard
library.</p>
</html>"));
end Plug;
