within GridConverter.Plants;
partial model PartialPlant "Everything of a plant but its filter"
  parameter Boolean hasDCLink = false "A DC capacitor in place of the stiff source"
    annotation(Evaluate = true);
  parameter Boolean hasLoad = false "A local load after the filter" annotation(Evaluate = true);
  parameter Boolean hasBreaker = false "A breaker in front of the PCC" annotation(Evaluate = true);
  parameter Boolean hasGridInductance = true "False for a stiff grid next to a load or a capacitor"
    annotation(Evaluate = true);
  parameter Units.Ratio synchronised(min = 0, max = 1) = 1
    "1 starts the AC capacitors at the grid voltage, 0 discharged";
  final parameter Units.Voltage vStart[2] = synchronised*Transforms.clarke(grid.vStart)
    "Start voltage for every AC capacitor";

  Interfaces.RealInput legs[3](each unit = "1", each start = 0)
    "Level of each leg: 0 is the negative rail, 1 the positive"
    annotation(Placement(transformation(extent = {{-240, 60}, {-200, 100}}),
      iconTransformation(extent = {{-120, 30}, {-100, 50}})));
  Interfaces.RealInput breaker_closed(unit = "1", start = 1) if hasBreaker "Closed above 0.5"
    annotation(Placement(transformation(extent = {{-240, -130}, {-200, -90}}),
      iconTransformation(extent = {{-120, -50}, {-100, -30}})));
  Interfaces.RealOutput i_grid[3](each unit = "A") "Currents out of the filter, towards the grid"
    annotation(Placement(transformation(extent = {{200, -65}, {220, -45}}),
      iconTransformation(extent = {{100, 70}, {120, 90}})));
  Interfaces.RealOutput i_conv[3](each unit = "A") "Currents out of the bridge"
    annotation(Placement(transformation(extent = {{200, -95}, {220, -75}}),
      iconTransformation(extent = {{100, 30}, {120, 50}})));
  Interfaces.RealOutput v_cap[3](each unit = "V") "Voltages across the filter's capacitance"
    annotation(Placement(transformation(extent = {{200, -80}, {220, -60}}),
      iconTransformation(extent = {{100, -10}, {120, 10}})));
  Interfaces.RealOutput v_pcc[3](each unit = "V") "Phase voltages at the point of common coupling"
    annotation(Placement(transformation(extent = {{200, -50}, {220, -30}}),
      iconTransformation(extent = {{100, -50}, {120, -30}})));
  Interfaces.RealOutput v_dc(unit = "V") "DC voltage"
    annotation(Placement(transformation(extent = {{200, -110}, {220, -90}}),
      iconTransformation(extent = {{100, -90}, {120, -70}})));

  Converters.DCSource dcSource if not hasDCLink "Stiff DC side"
    annotation(Placement(transformation(extent = {{-190, 20}, {-170, 40}})));
  Converters.DCLink dcLink if hasDCLink "DC side with a capacitor"
    annotation(Placement(transformation(extent = {{-190, -20}, {-170, 0}})));
  Sensors.DCVoltageSensor dcSensor "Measures v_dc"
    annotation(Placement(transformation(extent = {{-165, -50}, {-145, -30}})));
  Converters.TwoLevelBridge bridge "The converter"
    annotation(Placement(transformation(extent = {{-140, 20}, {-120, 40}})));
  Sensors.CurrentSensor converterSensor "Measures i_conv; the filter begins at its terminal n"
    annotation(Placement(transformation(extent = {{-105, 20}, {-85, 40}})));
  Sensors.CurrentSensor gridSensor "Measures i_grid; the filter ends at its terminal p"
    annotation(Placement(transformation(extent = {{10, 20}, {30, 40}})));
  Components.Load load if hasLoad "Local load"
    annotation(Placement(transformation(extent = {{35, -10}, {55, 10}})));
  Components.Breaker breaker(
    vStart = (if hasLoad then 0 else 1)*vStart - Transforms.clarke(grid.vStart)) if hasBreaker
    "Separates converter and load from the grid"
    annotation(Placement(transformation(extent = {{65, 20}, {85, 40}})));
  Sensors.VoltageSensor pcc "Measures v_pcc; its terminal p is the point of common coupling"
    annotation(Placement(transformation(extent = {{95, -20}, {115, 0}})));
  Components.Impedance gridImpedance(hasInductance = hasGridInductance) "Impedance of the grid"
    annotation(Placement(transformation(extent = {{125, 20}, {145, 40}})));
  replaceable Sources.GridVoltage grid constrainedby Interfaces.PartialGrid
    "Source behind the impedance"
    annotation(Placement(transformation(extent = {{165, 20}, {185, 40}})));
equation
  connect(dcSource.dc, bridge.dc)
    annotation(Line(points = {{-170, 30}, {-140, 30}}, color = {170, 0, 0}));
  connect(dcLink.dc, bridge.dc)
    annotation(Line(points = {{-170, -10}, {-155, -10}, {-155, 30}, {-140, 30}},
      color = {170, 0, 0}));
  connect(dcSensor.dc, bridge.dc)
    annotation(Line(points = {{-155, -30}, {-155, 30}, {-140, 30}}, color = {170, 0, 0}));
  connect(bridge.ac, converterSensor.p)
    annotation(Line(points = {{-120, 30}, {-105, 30}}, color = {0, 0, 255}));
  connect(gridSensor.n, load.p)
    annotation(Line(points = {{30, 30}, {45, 30}, {45, 10}}, color = {0, 0, 255}));
  connect(gridSensor.n, breaker.p)
    annotation(Line(points = {{30, 30}, {65, 30}}, color = {0, 0, 255}));
  connect(breaker.n, pcc.p)
    annotation(Line(points = {{85, 30}, {105, 30}, {105, 0}}, color = {0, 0, 255}));
  if not hasBreaker then
    connect(gridSensor.n, pcc.p)
    annotation(Line(points = {{30, 30}, {45, 30}, {45, 55}, {105, 55}, {105, 0}},
      color = {0, 0, 255}));
  end if;
  connect(pcc.p, gridImpedance.p)
    annotation(Line(points = {{105, 0}, {105, 30}, {125, 30}}, color = {0, 0, 255}));
  connect(gridImpedance.n, grid.p)
    annotation(Line(points = {{145, 30}, {165, 30}}, color = {0, 0, 255}));

  connect(legs, bridge.legs)
    annotation(Line(points = {{-220, 80}, {-130, 80}, {-130, 42}}, color = {0, 0, 127}));
  connect(breaker_closed, breaker.closed)
    annotation(Line(points = {{-220, -110}, {75, -110}, {75, 20}}, color = {0, 0, 127}));
  connect(dcSensor.v, v_dc)
    annotation(Line(points = {{-155, -51}, {-155, -100}, {210, -100}}, color = {0, 0, 127}));
  connect(converterSensor.i, i_conv)
    annotation(Line(points = {{-95, 19}, {-95, -85}, {210, -85}}, color = {0, 0, 127}));
  connect(gridSensor.i, i_grid)
    annotation(Line(points = {{20, 19}, {20, -55}, {210, -55}}, color = {0, 0, 127}));
  connect(pcc.v, v_pcc)
    annotation(Line(points = {{105, -21}, {105, -40}, {210, -40}}, color = {0, 0, 127}));
  annotation(
    Icon(graphics = {
      Rectangle(extent = {{-100, -100}, {100, 100}},
        lineColor = {0, 0, 255}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Rectangle(extent = {{-85, -22}, {-41, 22}},
        lineColor = {0, 0, 255}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Line(points = {{-85, -22}, {-41, 22}}, color = {0, 0, 255}),
      Line(points = {{-41, 0}, {-30, 0}}, color = {0, 0, 255}),
      Line(points = {{-30, 0}, {-28, 18}, {-12, 18}, {-10, 0}},
        color = {0, 0, 255}, smooth = Smooth.Bezier),
      Line(points = {{-10, 0}, {-8, 18}, {8, 18}, {10, 0}},
        color = {0, 0, 255}, smooth = Smooth.Bezier),
      Line(points = {{10, 0}, {12, 18}, {28, 18}, {30, 0}},
        color = {0, 0, 255}, smooth = Smooth.Bezier),
      Line(points = {{30, 0}, {41, 0}}, color = {0, 0, 255}),
      Ellipse(extent = {{41, -22}, {85, 22}},
        lineColor = {0, 0, 255}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Line(points = {{49, 0}, {56, 18}, {63, 0}, {70, -18}, {77, 0}},
        color = {0, 0, 255}, smooth = Smooth.Bezier),
      Text(extent = {{-150, 110}, {150, 150}}, textString = "%name", textColor = {0, 0, 255})}),
    Diagram(coordinateSystem(extent = {{-200, -120}, {200, 100}})),
    Documentation(info = "<html>
<p>Extend this model, connect a filter between <code>converterSensor.n</code> and
<code>gridSensor.p</code>, and give <code>v_cap</code> a value. See
<a href=\"modelica://GridConverter.UsersGuide.OwnPlants\">OwnPlants</a>.</p>
</html>"));
end PartialPlant;
