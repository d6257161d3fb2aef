within GridConverter.Components;
model Breaker "Three-pole breaker"
  extends Interfaces.PartialSeries;
  parameter Units.Voltage vStart[2] = {0, 0} "Voltage across it at the start, if it is open"
    annotation(Dialog(tab = "Start"));
  Interfaces.RealInput closed(unit = "1") "Closed above 0.5"
    annotation(Placement(transformation(origin = {0, -100}, extent = {{-20, -20}, {20, 20}},
      rotation = 90)));
protected
  constant Units.Time strayTime = 1e-10 "Open resistance times the stray capacitance across it";
  constant Units.Time resetTime = 1e-3 "Time constant with which a closed breaker forgets leak";
  Units.Current leak[2](start = vStart/Constants.openResistance, each fixed = true)
    "Current in the open resistance";
equation
  der(leak) = noEvent(if closed > 0.5 then -leak/resetTime else (p.i - leak)/strayTime);
  v = noEvent(if closed > 0.5 then 0 else Constants.openResistance)*leak;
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
<p>Interrupting an inductor's current takes a voltage impulse, which here lasts some
nanoseconds. A minute stray capacitance keeps that impulse out of a sample taken at the very
instant of opening.</p>
</html>"));
end Breaker;
