within GridConverter;
package Examples "Models to simulate, and plants to copy"
  extends GridConverter.Icons.Package;
  annotation(
    Icon(graphics = {
      Polygon(points = {{-36, 60}, {64, 0}, {-36, -60}},
        lineColor = {75, 138, 73}, fillColor = {75, 138, 73}, fillPattern = FillPattern.Solid)}),
    Documentation(info = "<html>
<p>The bridge runs in open loop in these examples, so they show the plant alone.</p>
</html>"));
end Examples;
