within GridConverter.Sensors;
block ThreePhaseLowPass "First-order anti-alias filter on three phases"
  extends Icons.Block;
  parameter Units.Frequency bandwidth(min = 0) = 5e3 "Corner frequency";
  Interfaces.RealInput u[3] "True values"
    annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
  Interfaces.RealOutput y[3] "Filtered values, without a zero sequence"
    annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  Real x[2] "State of the filter, alpha and beta";
initial equation
  x = Transforms.clarke(u);
equation
  der(x) = 2*Constants.pi*bandwidth*(Transforms.clarke(u) - x);
  y = Transforms.inverseClarke(x);
  annotation(
    Icon(graphics = {
      Line(points = {{-80, 60}, {0, 60}, {80, -30}}, color = {0, 0, 127}),
      Line(points = {{-80, 40}, {0, 40}, {80, -50}}, color = {0, 0, 127}),
      Line(points = {{-80, 20}, {0, 20}, {80, -70}}, color = {0, 0, 127})}),
    Documentation(info = "<html>
<p>It starts at the values of its inputs. It drops the zero sequence, which the controller of a
three-wire converter does not use.</p>
</html>"));
end ThreePhaseLowPass;
