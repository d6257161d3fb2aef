within GridConverter;
package Blocks "Signal blocks for simulations in a Modelica tool"
  extends GridConverter.Icons.Package;
  annotation(
    Icon(graphics = {
      Rectangle(extent = {{-50, -50}, {50, 50}},
        lineColor = {0, 0, 127}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Line(points = {{-90, 0}, {-50, 0}}, color = {0, 0, 127}),
      Line(points = {{50, 0}, {90, 0}}, color = {0, 0, 127})}),
    Documentation(info = "<html>
<p>lclsim applies dead time and sensor errors in its own loop, so that they work with any FMU.
These blocks do the same within a Modelica model. They have events, which lclsim's built-in
compiler does not take.</p>
</html>"));
end Blocks;
