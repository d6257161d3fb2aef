within GridConverter.Components;
model Resistor "Equal resistors in the three lines"
  extends Interfaces.PartialSeries;
  parameter Units.Resistance R = 1 "Resistance per phase";
equation
  v = R*p.i;
  v0 = 0;
  annotation(
    Icon(graphics = {
      Rectangle(extent = {{-60, -22}, {60, 22}},
        lineColor = {0, 0, 255}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid)}),
    Documentation(info = "<html>
<p>A series resistor. The resistance may be zero. For a resistor across the lines use
<a href=\"modelica://GridConverter.Components.StarResistor\">StarResistor</a>.</p>
</html>"));
end Resistor;
