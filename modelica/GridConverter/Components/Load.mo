within GridConverter.Components;
model Load "Resistive or inductive load with its own switch"
  parameter Units.Resistance R[3] = {32, 32, 32} "Resistances of phases a, b, c";
  parameter Boolean hasInductance = false "Puts coil in series with them" annotation(Evaluate = true);
  parameter Units.Ratio connected(min = 0, max = 1) = 1 "1 if connected, 0 if not";
  Interfaces.Terminal p "Connection to the line"
    annotation(Placement(transformation(extent = {{-10, 90}, {10, 110}})));
  Breaker contactor(final vStart = {0, 0}) "Disconnects the load"
    annotation(Placement(transformation(origin = {0, 40}, extent = {{-10, -10}, {10, 10}},
      rotation = 270)));
  Impedance coil(final R = {0, 0, 0}, final fixedStart = false) if hasInductance
    "The load's inductance; give its L"
    annotation(Placement(transformation(origin = {30, 10}, extent = {{-10, -10}, {10, 10}},
      rotation = 270)));
  StarResistor resistor(final R = R) "The load itself"
    annotation(Placement(transformation(extent = {{-10, -30}, {10, -10}})));
equation
  contactor.closed = connected;
  connect(p, contactor.p)
    annotation(Line(points = {{0, 100}, {0, 50}}, color = {0, 0, 255}));
  connect(contactor.n, coil.p)
    annotation(Line(points = {{0, 30}, {30, 30}, {30, 20}}, color = {0, 0, 255}));
  connect(coil.n, resistor.p)
    annotation(Line(points = {{30, 0}, {30, -10}, {0, -10}}, color = {0, 0, 255}));
  if not hasInductance then
    connect(contactor.n, resistor.p)
      annotation(Line(points = {{0, 30}, {0, -10}}, color = {0, 0, 255}));
  end if;
  annotation(
    Icon(graphics = {
      Line(points = {{0, 90}, {0, 75}, {-20, 45}}, color = {0, 0, 255}),
      Line(points = {{0, 45}, {0, 25}}, color = {0, 0, 255}),
      Rectangle(extent = {{-20, -55}, {20, 25}},
        lineColor = {0, 0, 255}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Line(points = {{0, -55}, {0, -70}}, color = {0, 0, 255}),
      Line(points = {{-20, -90}, {0, -70}, {20, -90}}, color = {0, 0, 255}),
      Text(extent = {{-150, -140}, {150, -100}}, textString = "%name", textColor = {0, 0, 255})}),
    Documentation(info = "<html>
<p><code>connected</code> is a Real, so that it can be changed in a running FMU.</p>
</html>"));
end Load;
