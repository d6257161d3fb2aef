within GridConverter.Components;
model Inductor "Equal inductors in the three lines, with their resistance"
  extends Interfaces.PartialSeries;
  parameter Units.Inductance L = 1e-3 "Inductance per phase";
  parameter Units.Resistance R = 0 "Resistance per phase";
  parameter Boolean fixedStart = true
    "Start without current; false if an inductor in series already fixes it"
    annotation(Evaluate = true, Dialog(tab = "Start"));
  Units.Current i[2](each start = 0, each fixed = fixedStart) "Current from p to n";
equation
  i = p.i;
  v = R*i + L*der(i);
  v0 = 0;
  annotation(
    Icon(graphics = {
      Line(points = {{-60, 0}, {-57, 25}, {-33, 25}, {-30, 0}},
        color = {0, 0, 255}, smooth = Smooth.Bezier),
      Line(points = {{-30, 0}, {-27, 25}, {-3, 25}, {0, 0}},
        color = {0, 0, 255}, smooth = Smooth.Bezier),
      Line(points = {{0, 0}, {3, 25}, {27, 25}, {30, 0}},
        color = {0, 0, 255}, smooth = Smooth.Bezier),
      Line(points = {{30, 0}, {33, 25}, {57, 25}, {60, 0}},
        color = {0, 0, 255}, smooth = Smooth.Bezier)}),
    Documentation(info = "<html>
<p>The inductance may be zero if another inductor in series has some.</p>
</html>"));
end Inductor;
