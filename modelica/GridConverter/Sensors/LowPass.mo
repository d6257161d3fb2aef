within GridConverter.Sensors;
block LowPass "First-order anti-alias filter"
  extends Icons.Block;
  parameter Units.Frequency bandwidth(min = 0) = 5e3 "Corner frequency";
  Interfaces.RealInput u "True value"
    annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
  Interfaces.RealOutput y "Filtered value"
    annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  Real x "State of the filter";
initial equation
  x = u;
equation
  der(x) = 2*Constants.pi*bandwidth*(u - x);
  y = x;
  annotation(
    Icon(graphics = {Line(points = {{-80, 40}, {0, 40}, {80, -50}}, color = {0, 0, 127})}),
    Documentation(info = "<html>
<p>It starts at the value of its input. For three phases, see
<a href=\"modelica://GridConverter.Sensors.ThreePhaseLowPass\">ThreePhaseLowPass</a>.</p>
</html>"));
end LowPass;
