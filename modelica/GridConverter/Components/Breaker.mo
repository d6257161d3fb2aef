within GridConverter.Components;
model Breaker "Three-pole breaker"
  extends Interfaces.PartialSeries;
  Interfaces.RealInput closed(unit = "1") "Closed above 0.5"
    annotation(Placement(transformation(origin = {0, -100}, extent = {{-20, -20}, {20, 20}},
      rotation = 90)));
equation
  v = noEvent(if closed > 0.5 then 0 else Constants.openResistance)*p.i;
  v0 = 0;
  annotation(
    Icon(graphics = {
      Line(points = {{-60, 0}, {-40, 0}, {36, 40}}, color = {0, 0, 255}),
      Line(points = {{40, 0}, {60, 0}}, color = {0, 0, 255}),
      Line(points = {{0, -80}, {0, 20}}, color = {0, 0, 127})}),
    Documentation(info = "<html>
<p>Closed, it has no voltage drop at all. Open, it is 1 MOhm per phase, which makes the
circuit stiff: use an implicit or exact solver. All poles open at once, without waiting for a
zero of the current.</p>
</html>"));
end Breaker;
