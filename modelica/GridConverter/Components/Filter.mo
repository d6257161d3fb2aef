within GridConverter.Components;
model Filter "LCL filter, or LC or L filter"
  parameter Units.Inductance L1 = 3.4e-3 "Inductance on the converter side";
  parameter Units.Resistance R1 = 0 "Resistance in series with L1";
  parameter Units.Capacitance C = 20e-6 "Capacitance per phase, in star"
    annotation(Dialog(enable = hasCapacitor));
  parameter Units.Resistance Rc = 0 "Resistance in series with C"
    annotation(Dialog(enable = hasCapacitor));
  parameter Units.Inductance L2 = 1.8e-3 "Inductance on the grid side"
    annotation(Dialog(enable = hasL2));
  parameter Units.Resistance R2 = 0 "Resistance in series with L2";
  parameter Boolean hasCapacitor = true "False for an L filter" annotation(Evaluate = true);
  parameter Boolean hasL2 = true "False for an LC filter" annotation(Evaluate = true);
  parameter Units.Voltage vStart[2] = {0, 0} "Capacitor voltage at the start, alpha and beta"
    annotation(Dialog(tab = "Start"));

  Interfaces.Terminal p "Converter side"
    annotation(Placement(transformation(extent = {{-110, -10}, {-90, 10}})));
  Interfaces.Terminal n "Grid side"
    annotation(Placement(transformation(extent = {{90, -10}, {110, 10}})));
  Interfaces.RealOutput v_cap[3](each unit = "V") "Voltages across the capacitance alone"
    annotation(Placement(transformation(origin = {0, -110}, extent = {{-10, -10}, {10, 10}},
      rotation = 270)));
  Inductor inductor1(final L = L1, final R = R1) "Converter-side inductor"
    annotation(Placement(transformation(extent = {{-60, -10}, {-40, 10}})));
  Capacitor capacitor(final C = C, final R = Rc, final vStart = vStart) if hasCapacitor
    "Shunt branch"
    annotation(Placement(transformation(extent = {{-10, -50}, {10, -30}})));
  Inductor inductor2(final L = L2, final R = R2, final fixedStart = hasCapacitor) if hasL2
    "Grid-side inductor"
    annotation(Placement(transformation(extent = {{40, -10}, {60, 10}})));
  Resistor resistor2(final R = R2) if not hasL2 "What remains of the grid side without L2"
    annotation(Placement(transformation(extent = {{40, 30}, {60, 50}})));
equation
  // The capacitor is conditional, so its voltage is taken from the node that it hangs on.
  v_cap = Transforms.inverseClarke(inductor1.n.v - Rc*(p.i + n.i));
  connect(p, inductor1.p)
    annotation(Line(points = {{-100, 0}, {-60, 0}}, color = {0, 0, 255}));
  connect(inductor1.n, capacitor.p)
    annotation(Line(points = {{-40, 0}, {0, 0}, {0, -30}}, color = {0, 0, 255}));
  connect(inductor1.n, inductor2.p)
    annotation(Line(points = {{-40, 0}, {40, 0}}, color = {0, 0, 255}));
  connect(inductor2.n, n)
    annotation(Line(points = {{60, 0}, {100, 0}}, color = {0, 0, 255}));
  connect(inductor1.n, resistor2.p)
    annotation(Line(points = {{-40, 0}, {20, 0}, {20, 40}, {40, 40}}, color = {0, 0, 255}));
  connect(resistor2.n, n)
    annotation(Line(points = {{60, 40}, {80, 40}, {80, 0}, {100, 0}}, color = {0, 0, 255}));
  annotation(
    Icon(graphics = {
      Rectangle(extent = {{-100, -100}, {100, 100}},
        lineColor = {0, 0, 255}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Line(points = {{-90, 0}, {-75, 0}}, color = {0, 0, 255}),
      Line(points = {{-75, 0}, {-73, 25}, {-57, 25}, {-55, 0}},
        color = {0, 0, 255}, smooth = Smooth.Bezier),
      Line(points = {{-55, 0}, {-53, 25}, {-37, 25}, {-35, 0}},
        color = {0, 0, 255}, smooth = Smooth.Bezier),
      Line(points = {{-35, 0}, {-33, 25}, {-17, 25}, {-15, 0}},
        color = {0, 0, 255}, smooth = Smooth.Bezier),
      Line(points = {{-15, 0}, {15, 0}}, color = {0, 0, 255}),
      Line(points = {{15, 0}, {17, 25}, {33, 25}, {35, 0}},
        color = {0, 0, 255}, smooth = Smooth.Bezier),
      Line(points = {{35, 0}, {37, 25}, {53, 25}, {55, 0}},
        color = {0, 0, 255}, smooth = Smooth.Bezier),
      Line(points = {{55, 0}, {57, 25}, {73, 25}, {75, 0}},
        color = {0, 0, 255}, smooth = Smooth.Bezier),
      Line(points = {{75, 0}, {90, 0}}, color = {0, 0, 255}),
      Line(points = {{0, 0}, {0, -40}}, color = {0, 0, 255}),
      Line(points = {{-25, -40}, {25, -40}}, color = {0, 0, 255}),
      Line(points = {{-25, -55}, {25, -55}}, color = {0, 0, 255}),
      Line(points = {{0, -55}, {0, -80}}, color = {0, 0, 255}),
      Text(extent = {{-150, 110}, {150, 150}}, textString = "%name", textColor = {0, 0, 255})}),
    Documentation(info = "<html>
<p>Without a capacitor, <code>v_cap</code> is the voltage between the two inductors. With an
inductance in series on the grid side, <code>L2 = 0</code> also gives an LC filter.</p>
</html>"));
end Filter;
