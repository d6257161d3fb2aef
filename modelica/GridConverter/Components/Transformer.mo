within GridConverter.Components;
model Transformer "Two windings, with their leakage and vector group"
  parameter Units.Inductance L = 0.3e-3 "Leakage inductance, seen from p";
  parameter Units.Resistance R = 0 "Resistance of both windings, seen from p";
  parameter Units.Ratio ratio = 1 "Line voltage at n over that at p; 1 if n is referred to p"
    annotation(Evaluate = true);
  parameter Integer clock(min = 0, max = 11) = 0 "Steps of 30 degrees by which p lags n"
    annotation(Evaluate = true);
  parameter Boolean passesZero = false "Both star points are grounded, as in YNyn0"
    annotation(Evaluate = true);
  Interfaces.Terminal p "Converter side"
    annotation(Placement(transformation(extent = {{-110, -10}, {-90, 10}})));
  Interfaces.Terminal n "Grid side"
    annotation(Placement(transformation(extent = {{90, -10}, {110, 10}})));
  Units.Current i[2](each start = 0) "Current into p";
equation
  i = p.i;
  p.v = Transforms.lagged(n.v, clock)/ratio + R*i + L*der(i);
  n.i = -Transforms.lagged(i, -clock)/ratio;
  p.v0 = if not passesZero then 0 elseif mod(clock, 4) == 0 then n.v0/ratio else -n.v0/ratio;
  n.i0 = 0;
  annotation(
    Icon(graphics = {
      Line(points = {{-90, 0}, {-65, 0}}, color = {0, 0, 255}),
      Ellipse(extent = {{-65, -40}, {15, 40}}, lineColor = {0, 0, 255}),
      Ellipse(extent = {{-15, -40}, {65, 40}}, lineColor = {0, 0, 255}),
      Line(points = {{65, 0}, {90, 0}}, color = {0, 0, 255}),
      Text(extent = {{-150, 60}, {150, 100}}, textString = "%name", textColor = {0, 0, 255})}),
    Documentation(info = "<html>
<p>It turns the space vector, so the positive sequence lags by the clock number and the negative
sequence leads by it. It has no magnetising current, and carries no zero-sequence current.</p>
</html>"));
end Transformer;
