within GridConverter.Interfaces;
partial model PartialShunt "Star-connected component whose star point floats"
  Terminal p "Connection to the line"
    annotation(Placement(transformation(extent = {{-10, 90}, {10, 110}})));
equation
  p.i0 = 0;
  annotation(
    Icon(graphics = {
      Line(points = {{0, 90}, {0, 50}}, color = {0, 0, 255}),
      Line(points = {{0, -50}, {0, -70}}, color = {0, 0, 255}),
      Line(points = {{-20, -90}, {0, -70}, {20, -90}}, color = {0, 0, 255}),
      Text(extent = {{-150, -140}, {150, -100}}, textString = "%name", textColor = {0, 0, 255})}),
    Documentation(info = "<html>
<p>A component that extends this one relates <code>p.v</code> to <code>p.i</code>, in two
equations.</p>
</html>"));
end PartialShunt;
