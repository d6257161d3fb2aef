within GridConverter.Components;
model Load "Resistors in star, which may differ"
  extends Interfaces.PartialShunt;
  parameter Units.Resistance R[3] = {32, 32, 32} "Resistances of phases a, b, c";
  parameter Units.Ratio connected(min = 0, max = 1) = 1 "1 if connected, 0 if not";
protected
  parameter Units.Resistance present[3] =
    if connected > 0.5 then R else fill(Constants.openResistance, 3)
    "Resistances that the line sees";
equation
  p.v = Transforms.clarke(present .* Transforms.inverseClarke(p.i));
  annotation(
    Icon(graphics = {
      Rectangle(extent = {{-20, -50}, {20, 50}},
        lineColor = {0, 0, 255}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid)}),
    Documentation(info = "<html>
<p><code>connected</code> is a Real, so that it can be changed in a running FMU. A
disconnected load keeps 1 MOhm per phase.</p>
</html>"));
end Load;
