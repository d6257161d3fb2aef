within GridConverter.Components;
model StarResistor "Resistors in star, which may differ"
  extends Interfaces.PartialShunt;
  parameter Units.Resistance R[3] = {32, 32, 32} "Resistances of phases a, b, c";
equation
  p.v = Transforms.clarke(R .* Transforms.inverseClarke(p.i));
  annotation(
    Icon(graphics = {
      Rectangle(extent = {{-20, -50}, {20, 50}},
        lineColor = {0, 0, 255}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid)}),
    Documentation(info = "<html>
<p>With unequal resistors the star point moves away from the neutral.</p>
</html>"));
end StarResistor;
