within GridConverter.Components;
model Impedance "Resistance and inductance that may differ between the lines"
  extends Interfaces.PartialSeries;
  parameter Units.Resistance R[3] = {0, 0, 0} "Resistances of phases a, b, c";
  parameter Units.Inductance L[3] = {0, 0, 0} "Inductances of phases a, b, c"
    annotation(Dialog(enable = hasInductance));
  parameter Boolean hasInductance = true "False leaves L out, so that the current is no state"
    annotation(Evaluate = true);
  parameter Boolean fixedStart = true
    "Start without current; false if an inductor in series already fixes it"
    annotation(Evaluate = true, Dialog(tab = "Start"));
  Units.Current i[2](each start = 0, each fixed = fixedStart and hasInductance)
    "Current from p to n";
  Units.Voltage drop[3] "Voltage drop of each phase";
equation
  i = p.i;
  if hasInductance then
    drop = R .* Transforms.inverseClarke(i) + L .* Transforms.inverseClarke(der(i));
  else
    drop = R .* Transforms.inverseClarke(i);
  end if;
  v = Transforms.clarke(drop);
  v0 = sum(drop)/3;
  annotation(
    Icon(graphics = {
      Rectangle(extent = {{-60, -14}, {-10, 14}},
        lineColor = {0, 0, 255}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Line(points = {{-10, 0}, {0, 0}}, color = {0, 0, 255}),
      Line(points = {{0, 0}, {2, 20}, {18, 20}, {20, 0}},
        color = {0, 0, 255}, smooth = Smooth.Bezier),
      Line(points = {{20, 0}, {22, 20}, {38, 20}, {40, 0}},
        color = {0, 0, 255}, smooth = Smooth.Bezier),
      Line(points = {{40, 0}, {42, 20}, {58, 20}, {60, 0}},
        color = {0, 0, 255}, smooth = Smooth.Bezier)}),
    Documentation(info = "<html>
<p>The impedance of a grid. Unequal phases couple alpha and beta, and shift the zero sequence
of the voltage.</p>
<p><code>L</code> may be zero while an inductor is in series. Without one, set
<code>hasInductance = false</code> instead.</p>
</html>"));
end Impedance;
