within GridConverter.Plants;
partial model PartialPlant "Everything of a plant but its filter"
  parameter Boolean hasDCLink = false "A DC capacitor in place of the stiff source"
    annotation(Evaluate = true);
  parameter Boolean hasLoad = false "A local load after the filter" annotation(Evaluate = true);
  parameter Boolean hasBreaker = false "A breaker in front of the PCC" annotation(Evaluate = true);
  parameter Boolean hasGridInductance = true "False for a stiff grid next to a load or a capacitor"
    annotation(Evaluate = true);
  parameter Boolean hasNetworkLoadInductance = false "The load is inductive"
    annotation(Evaluate = true);
  parameter Boolean hasNetworkTransformer = false "A transformer behind the PCC"
    annotation(Evaluate = true);
  parameter Integer networkClock = 0 "Its clock number" annotation(Evaluate = true);
  parameter Boolean networkPassesZero = false "Both of its star points are grounded"
    annotation(Evaluate = true);
  parameter Integer networkCableSections = 0 "Pi sections of a cable to the grid; 0 for none"
    annotation(Evaluate = true);
  parameter Boolean hasNetworkFault = false "A shunt fault; needs hasGridInductance"
    annotation(Evaluate = true);
  parameter Boolean hasBlocking = false "The gates can be blocked, so that the diodes rectify"
    annotation(Evaluate = true);
  parameter Boolean hasProtection = false "Trips block the gates; needs hasBlocking"
    annotation(Evaluate = true);
  parameter Boolean hasPreCharge = false "Resistors with a bypass after the filter"
    annotation(Evaluate = true);
  parameter Boolean hasChopper = false "A braking chopper; needs hasDCLink"
    annotation(Evaluate = true);
  parameter Boolean hasConstantPower = false "A constant DC power; needs hasDCLink"
    annotation(Evaluate = true);
  parameter Boolean hasPV = false "A photovoltaic array; needs hasDCLink"
    annotation(Evaluate = true);
  parameter Boolean hasNeutralPoint = false "Three levels on a split link; needs hasDCLink"
    annotation(Evaluate = true);
  parameter Boolean hasFilter_i_grid = false "An anti-alias filter on i_grid"
    annotation(Evaluate = true);
  parameter Boolean hasFilter_i_conv = false "An anti-alias filter on i_conv"
    annotation(Evaluate = true);
  parameter Boolean hasFilter_v_cap = false "An anti-alias filter on v_cap"
    annotation(Evaluate = true);
  parameter Boolean hasFilter_v_pcc = false "An anti-alias filter on v_pcc"
    annotation(Evaluate = true);
  parameter Boolean hasFilter_v_dc = false "An anti-alias filter on v_dc"
    annotation(Evaluate = true);
  parameter Units.Ratio synchronised(min = 0, max = 1) = 1
    "1 starts the AC capacitors at the grid voltage, 0 discharged";
  final parameter Units.Voltage networkVStart[2] =
    Transforms.lagged(Transforms.clarke(grid.vStart),
      if hasNetworkTransformer then networkClock else 0)
    "The source's voltage at the start, seen from the PCC";
  final parameter Units.Voltage vStart[2] = synchronised*networkVStart
    "Start voltage for every AC capacitor";

  Interfaces.RealInput legs[3](each unit = "1", each start = 0)
    "Level of each leg: 0 is the negative rail, 1 the positive, 0.5 a neutral point"
    annotation(Placement(transformation(extent = {{-240, 60}, {-200, 100}}),
      iconTransformation(extent = {{-120, 30}, {-100, 50}})));
  Interfaces.RealInput breaker_closed(unit = "1", start = 1) if hasBreaker "Closed above 0.5"
    annotation(Placement(transformation(extent = {{-240, -130}, {-200, -90}}),
      iconTransformation(extent = {{-120, -50}, {-100, -30}})));
  Interfaces.RealInput gates_enabled(unit = "1", start = 1) if hasBlocking "The gates run above 0.5"
    annotation(Placement(transformation(extent = {{-240, -160}, {-200, -120}}),
      iconTransformation(extent = {{-120, -10}, {-100, 10}})));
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
  Interfaces.RealOutput plant_i_dc(unit = "A") if hasDCLink "Current that the DC side feeds in"
    annotation(Placement(transformation(extent = {{200, -140}, {220, -120}}),
      iconTransformation(extent = {{50, -120}, {70, -100}})));
  Interfaces.RealOutput plant_i_chopper(unit = "A") if hasChopper "Current in the braking resistor"
    annotation(Placement(transformation(extent = {{200, -155}, {220, -135}}),
      iconTransformation(extent = {{20, -120}, {40, -100}})));
  Interfaces.RealOutput plant_enabled(unit = "1") if hasBlocking "1 while the gates run"
    annotation(Placement(transformation(extent = {{200, -170}, {220, -150}}),
      iconTransformation(extent = {{-10, -120}, {10, -100}})));
  Interfaces.RealOutput plant_trip_cause(unit = "1") if hasProtection
    "Of the first trip; 0 before it"
    annotation(Placement(transformation(extent = {{200, -185}, {220, -165}}),
      iconTransformation(extent = {{-40, -120}, {-20, -100}})));
  Interfaces.RealOutput plant_trip_time(unit = "s") if hasProtection "Of the first trip"
    annotation(Placement(transformation(extent = {{200, -200}, {220, -180}}),
      iconTransformation(extent = {{-70, -120}, {-50, -100}})));
  Interfaces.RealOutput plant_v_dc_upper(unit = "V") if hasNeutralPoint "Upper half of v_dc"
    annotation(Placement(transformation(extent = {{200, -220}, {220, -200}}),
      iconTransformation(extent = {{-90, 100}, {-70, 120}})));
  Interfaces.RealOutput plant_v_dc_lower(unit = "V") if hasNeutralPoint "Lower half of v_dc"
    annotation(Placement(transformation(extent = {{200, -240}, {220, -220}}),
      iconTransformation(extent = {{-70, 100}, {-50, 120}})));
  Interfaces.RealOutput plant_v_load[3](each unit = "V") if hasBreaker
    "Phase voltages on the converter's side of the breaker, the controllers' v_load"
    annotation(Placement(transformation(extent = {{200, -35}, {220, -15}}),
      iconTransformation(extent = {{50, 100}, {70, 120}})));
  Interfaces.RealOutput plant_i_grid_filtered[3](each unit = "A") if hasFilter_i_grid
    "i_grid after its anti-alias filter"
    annotation(Placement(transformation(extent = {{200, -270}, {220, -250}}),
      iconTransformation(extent = {{-50, 100}, {-30, 120}})));
  Interfaces.RealOutput plant_i_conv_filtered[3](each unit = "A") if hasFilter_i_conv
    "i_conv after its anti-alias filter"
    annotation(Placement(transformation(extent = {{200, -300}, {220, -280}}),
      iconTransformation(extent = {{-30, 100}, {-10, 120}})));
  Interfaces.RealOutput plant_v_cap_filtered[3](each unit = "V") if hasFilter_v_cap
    "v_cap after its anti-alias filter"
    annotation(Placement(transformation(extent = {{200, -330}, {220, -310}}),
      iconTransformation(extent = {{-10, 100}, {10, 120}})));
  Interfaces.RealOutput plant_v_pcc_filtered[3](each unit = "V") if hasFilter_v_pcc
    "v_pcc after its anti-alias filter"
    annotation(Placement(transformation(extent = {{200, -360}, {220, -340}}),
      iconTransformation(extent = {{10, 100}, {30, 120}})));
  Interfaces.RealOutput plant_v_dc_filtered(unit = "V") if hasFilter_v_dc
    "v_dc after its anti-alias filter"
    annotation(Placement(transformation(extent = {{200, -390}, {220, -370}}),
      iconTransformation(extent = {{30, 100}, {50, 120}})));

  Converters.DCSource dcSource if not hasDCLink "Stiff DC side"
    annotation(Placement(transformation(extent = {{-190, 20}, {-170, 40}})));
  Converters.DCLink dcLink if hasDCLink "DC side with a capacitor"
    annotation(Placement(transformation(extent = {{-190, -20}, {-170, 0}})));
  Converters.ConstantPower dcConstantPower if hasConstantPower "DC source or load"
    annotation(Placement(transformation(extent = {{-230, -20}, {-210, 0}})));
  Converters.PVArray dcPV if hasPV "Photovoltaic array"
    annotation(Placement(transformation(extent = {{-230, -55}, {-210, -35}})));
  Converters.Chopper dcChopper if hasChopper "Braking chopper"
    annotation(Placement(transformation(extent = {{-190, -80}, {-170, -60}})));
  Sensors.DCVoltageSensor dcSensor "Measures v_dc"
    annotation(Placement(transformation(extent = {{-165, -50}, {-145, -30}})));
  Converters.TwoLevelBridge bridge "The converter"
    annotation(Placement(transformation(extent = {{-140, 20}, {-120, 40}})));
  Converters.NeutralPoint bridgeNeutralPoint if hasNeutralPoint "The halves of the DC link"
    annotation(Placement(transformation(extent = {{-130, -20}, {-110, 0}})));
  Converters.Diodes bridgeDiodes if hasBlocking "Take over while the gates are blocked"
    annotation(Placement(transformation(extent = {{-120, 50}, {-100, 70}})));
  Converters.Protection bridgeProtection if hasProtection "Blocks the gates on a fault"
    annotation(Placement(transformation(extent = {{-130, -160}, {-110, -140}})));
  Sensors.CurrentSensor converterSensor "Measures i_conv; the filter begins at its terminal n"
    annotation(Placement(transformation(extent = {{-105, 20}, {-85, 40}})));
  Sensors.CurrentSensor gridSensor "Measures i_grid; the filter ends at its terminal p"
    annotation(Placement(transformation(extent = {{10, 20}, {30, 40}})));
  Converters.PreCharge filterPreCharge if hasPreCharge
    "Limits the current that charges the capacitors"
    annotation(Placement(transformation(extent = {{20, 70}, {40, 90}})));
  Sensors.VoltageSensor filterEnd "Its terminal p is the converter's side of the breaker"
    annotation(Placement(transformation(extent = {{10, -20}, {30, 0}})));
  Components.Load load(hasInductance = hasNetworkLoadInductance) if hasLoad "Local load"
    annotation(Placement(transformation(extent = {{35, -10}, {55, 10}})));
  Components.Breaker breaker(
    vStart = (if hasLoad then 0 else 1)*vStart - networkVStart) if hasBreaker
    "Separates converter and load from the grid"
    annotation(Placement(transformation(extent = {{65, 20}, {85, 40}})));
  Sensors.VoltageSensor pcc "Measures v_pcc; its terminal p is the point of common coupling"
    annotation(Placement(transformation(extent = {{95, -20}, {115, 0}})));
  Components.Impedance gridImpedance(hasInductance = hasGridInductance) "Impedance of the grid"
    annotation(Placement(transformation(extent = {{125, 20}, {145, 40}})));
  Components.Transformer networkTransformer(clock = networkClock, passesZero = networkPassesZero)
    if hasNetworkTransformer "All that lies behind it is referred to the PCC's side"
    annotation(Placement(transformation(extent = {{90, 70}, {110, 90}})));
  Sensors.VoltageSensor networkHighSide "Its terminal p is the grid's side of the transformer"
    annotation(Placement(transformation(extent = {{105, 45}, {125, 65}})));
  Components.Cable networkCable(sections = max(networkCableSections, 1),
    vStart = Transforms.clarke(grid.vStart)) if networkCableSections > 0 "Cable to the grid"
    annotation(Placement(transformation(extent = {{120, 70}, {140, 90}})));
  Components.ShuntFault networkFault if hasNetworkFault
    "A fault, and the rest of the grid's impedance"
    annotation(Placement(transformation(extent = {{150, 70}, {170, 90}})));
  replaceable Sources.GridVoltage grid constrainedby Interfaces.PartialGrid
    "Source behind the impedance"
    annotation(Placement(transformation(extent = {{165, 20}, {185, 40}})));
  Sensors.ThreePhaseLowPass filter_i_grid(u = i_grid) if hasFilter_i_grid "Anti-alias filter"
    annotation(Placement(transformation(extent = {{160, -270}, {180, -250}})));
  Sensors.ThreePhaseLowPass filter_i_conv(u = i_conv) if hasFilter_i_conv "Anti-alias filter"
    annotation(Placement(transformation(extent = {{160, -300}, {180, -280}})));
  Sensors.ThreePhaseLowPass filter_v_cap(u = v_cap) if hasFilter_v_cap "Anti-alias filter"
    annotation(Placement(transformation(extent = {{160, -330}, {180, -310}})));
  Sensors.ThreePhaseLowPass filter_v_pcc(u = v_pcc) if hasFilter_v_pcc "Anti-alias filter"
    annotation(Placement(transformation(extent = {{160, -360}, {180, -340}})));
  Sensors.LowPass filter_v_dc(u = v_dc) if hasFilter_v_dc "Anti-alias filter"
    annotation(Placement(transformation(extent = {{160, -390}, {180, -370}})));
equation
  connect(dcSource.dc, bridge.dc)
    annotation(Line(points = {{-170, 30}, {-140, 30}}, color = {170, 0, 0}));
  connect(dcLink.dc, bridge.dc)
    annotation(Line(points = {{-170, -10}, {-155, -10}, {-155, 30}, {-140, 30}},
      color = {170, 0, 0}));
  connect(dcSensor.dc, bridge.dc)
    annotation(Line(points = {{-155, -30}, {-155, 30}, {-140, 30}}, color = {170, 0, 0}));
  connect(dcConstantPower.dc, dcLink.feed)
    annotation(Line(points = {{-210, -10}, {-190, -10}}, color = {170, 0, 0}));
  connect(dcPV.dc, dcLink.feed)
    annotation(Line(points = {{-210, -45}, {-200, -45}, {-200, -10}, {-190, -10}},
      color = {170, 0, 0}));
  connect(dcChopper.dc, bridge.dc)
    annotation(Line(points = {{-170, -70}, {-167, -70}, {-167, 30}, {-140, 30}},
      color = {170, 0, 0}));
  connect(bridge.ac, bridgeNeutralPoint.p)
    annotation(Line(points = {{-120, 30}, {-120, 10}, {-130, 10}, {-130, -10}},
      color = {0, 0, 255}));
  connect(bridgeNeutralPoint.n, bridgeDiodes.p)
    annotation(Line(points = {{-110, -10}, {-110, 40}, {-120, 40}, {-120, 60}},
      color = {0, 0, 255}));
  if not hasNeutralPoint then
    connect(bridge.ac, bridgeDiodes.p)
      annotation(Line(points = {{-120, 30}, {-120, 60}}, color = {0, 0, 255}));
  end if;
  connect(bridgeDiodes.n, converterSensor.p)
    annotation(Line(points = {{-100, 60}, {-100, 45}, {-105, 45}, {-105, 30}},
      color = {0, 0, 255}));
  if not (hasBlocking or hasNeutralPoint) then
    connect(bridge.ac, converterSensor.p)
      annotation(Line(points = {{-120, 30}, {-105, 30}}, color = {0, 0, 255}));
  end if;
  if not hasBlocking then
    connect(bridgeNeutralPoint.n, converterSensor.p)
      annotation(Line(points = {{-110, -10}, {-105, -10}, {-105, 30}}, color = {0, 0, 255}));
    connect(legs, bridge.legs)
      annotation(Line(points = {{-220, 80}, {-130, 80}, {-130, 42}}, color = {0, 0, 127}));
  end if;
  connect(gridSensor.n, filterPreCharge.p)
    annotation(Line(points = {{30, 30}, {30, 60}, {20, 60}, {20, 80}}, color = {0, 0, 255}));
  connect(filterPreCharge.n, filterEnd.p)
    annotation(Line(points = {{40, 80}, {40, 10}, {20, 10}, {20, 0}}, color = {0, 0, 255}));
  if not hasPreCharge then
    connect(gridSensor.n, filterEnd.p)
      annotation(Line(points = {{30, 30}, {30, 10}, {20, 10}, {20, 0}}, color = {0, 0, 255}));
  end if;
  connect(filterEnd.p, load.p)
    annotation(Line(points = {{20, 0}, {20, 10}, {45, 10}}, color = {0, 0, 255}));
  connect(filterEnd.p, breaker.p)
    annotation(Line(points = {{20, 0}, {20, 10}, {40, 10}, {40, 30}, {65, 30}},
      color = {0, 0, 255}));
  connect(breaker.n, pcc.p)
    annotation(Line(points = {{85, 30}, {105, 30}, {105, 0}}, color = {0, 0, 255}));
  if not hasBreaker then
    connect(filterEnd.p, pcc.p)
    annotation(Line(points = {{20, 0}, {20, 10}, {40, 10}, {40, 55}, {105, 55}, {105, 0}},
      color = {0, 0, 255}));
  end if;
  connect(pcc.p, networkTransformer.p)
    annotation(Line(points = {{105, 0}, {90, 0}, {90, 80}}, color = {0, 0, 255}));
  connect(networkTransformer.n, networkHighSide.p)
    annotation(Line(points = {{110, 80}, {115, 80}, {115, 65}}, color = {0, 0, 255}));
  if not hasNetworkTransformer then
    connect(pcc.p, networkHighSide.p)
      annotation(Line(points = {{105, 0}, {105, 65}, {115, 65}}, color = {0, 0, 255}));
  end if;
  connect(networkHighSide.p, networkCable.p)
    annotation(Line(points = {{115, 65}, {115, 80}, {120, 80}}, color = {0, 0, 255}));
  connect(networkCable.n, gridImpedance.p)
    annotation(Line(points = {{140, 80}, {140, 50}, {125, 50}, {125, 30}}, color = {0, 0, 255}));
  if networkCableSections == 0 then
    connect(networkHighSide.p, gridImpedance.p)
      annotation(Line(points = {{115, 65}, {125, 65}, {125, 30}}, color = {0, 0, 255}));
  end if;
  connect(gridImpedance.n, networkFault.p)
    annotation(Line(points = {{145, 30}, {150, 30}, {150, 80}}, color = {0, 0, 255}));
  connect(networkFault.n, grid.p)
    annotation(Line(points = {{170, 80}, {170, 50}, {165, 50}, {165, 30}}, color = {0, 0, 255}));
  if not hasNetworkFault then
    connect(gridImpedance.n, grid.p)
      annotation(Line(points = {{145, 30}, {165, 30}}, color = {0, 0, 255}));
  end if;

  connect(legs, bridgeDiodes.gates)
    annotation(Line(points = {{-220, 80}, {-130, 80}, {-130, 68}, {-122, 68}},
      color = {0, 0, 127}));
  connect(bridgeDiodes.legs, bridge.legs)
    annotation(Line(points = {{-121, 64}, {-130, 64}, {-130, 42}}, color = {0, 0, 127}));
  connect(bridge.legs, bridgeNeutralPoint.legs)
    annotation(Line(points = {{-130, 42}, {-145, 42}, {-145, -2}, {-132, -2}},
      color = {0, 0, 127}));
  connect(bridgeNeutralPoint.dc, bridge.dc)
    annotation(Line(points = {{-126, -20}, {-126, -25}, {-155, -25}, {-155, 30}, {-140, 30}},
      color = {170, 0, 0}));
  connect(bridgeNeutralPoint.vUpper, plant_v_dc_upper)
    annotation(Line(points = {{-120, -21}, {-120, -210}, {210, -210}}, color = {0, 0, 127}));
  connect(bridgeNeutralPoint.vLower, plant_v_dc_lower)
    annotation(Line(points = {{-114, -21}, {-114, -230}, {210, -230}}, color = {0, 0, 127}));
  connect(filter_i_grid.y, plant_i_grid_filtered)
    annotation(Line(points = {{181, -260}, {210, -260}}, color = {0, 0, 127}));
  connect(filter_i_conv.y, plant_i_conv_filtered)
    annotation(Line(points = {{181, -290}, {210, -290}}, color = {0, 0, 127}));
  connect(filter_v_cap.y, plant_v_cap_filtered)
    annotation(Line(points = {{181, -320}, {210, -320}}, color = {0, 0, 127}));
  connect(filter_v_pcc.y, plant_v_pcc_filtered)
    annotation(Line(points = {{181, -350}, {210, -350}}, color = {0, 0, 127}));
  connect(filter_v_dc.y, plant_v_dc_filtered)
    annotation(Line(points = {{181, -380}, {210, -380}}, color = {0, 0, 127}));
  connect(gates_enabled, bridgeProtection.wanted)
    annotation(Line(points = {{-220, -140}, {-140, -140}, {-140, -144}, {-132, -144}},
      color = {0, 0, 127}));
  connect(bridgeProtection.enable, bridgeDiodes.enable)
    annotation(Line(points = {{-109, -144}, {-110, 48}}, color = {0, 0, 127}));
  if not hasProtection then
    connect(gates_enabled, bridgeDiodes.enable)
      annotation(Line(points = {{-220, -140}, {-220, -125}, {-110, -125}, {-110, 48}},
        color = {0, 0, 127}));
  end if;
  connect(converterSensor.i, bridgeProtection.i)
    annotation(Line(points = {{-95, 19}, {-95, -130}, {-145, -130}, {-145, -150}, {-132, -150}},
      color = {0, 0, 127}));
  connect(dcSensor.v, bridgeProtection.vDC)
    annotation(Line(points = {{-155, -51}, {-155, -156}, {-132, -156}}, color = {0, 0, 127}));
  connect(dcSensor.v, bridgeDiodes.vDC)
    annotation(Line(points = {{-155, -51}, {-116, -51}, {-116, 48}}, color = {0, 0, 127}));
  connect(dcSensor.v, filterPreCharge.vDC)
    annotation(Line(points = {{-155, -51}, {0, -51}, {0, 65}, {30, 65}, {30, 68}},
      color = {0, 0, 127}));
  connect(dcLink.i, plant_i_dc)
    annotation(Line(points = {{-180, -21}, {-195, -21}, {-195, -130}, {210, -130}},
      color = {0, 0, 127}));
  connect(dcChopper.i, plant_i_chopper)
    annotation(Line(points = {{-180, -81}, {-180, -135}, {190, -135}, {190, -145}, {210, -145}},
      color = {0, 0, 127}));
  connect(bridgeDiodes.enabled, plant_enabled)
    annotation(Line(points = {{-104, 49}, {-104, -160}, {210, -160}}, color = {0, 0, 127}));
  connect(bridgeProtection.cause, plant_trip_cause)
    annotation(Line(points = {{-109, -150}, {-90, -150}, {-90, -175}, {210, -175}},
      color = {0, 0, 127}));
  connect(bridgeProtection.tripTime, plant_trip_time)
    annotation(Line(points = {{-109, -156}, {-100, -156}, {-100, -190}, {210, -190}},
      color = {0, 0, 127}));
  connect(breaker_closed, breaker.closed)
    annotation(Line(points = {{-220, -110}, {75, -110}, {75, 20}}, color = {0, 0, 127}));
  connect(dcSensor.v, v_dc)
    annotation(Line(points = {{-155, -51}, {-155, -100}, {210, -100}}, color = {0, 0, 127}));
  connect(converterSensor.i, i_conv)
    annotation(Line(points = {{-95, 19}, {-95, -85}, {210, -85}}, color = {0, 0, 127}));
  connect(gridSensor.i, i_grid)
    annotation(Line(points = {{20, 19}, {20, -55}, {210, -55}}, color = {0, 0, 127}));
  connect(filterEnd.v, plant_v_load)
    annotation(Line(points = {{20, -21}, {20, -25}, {210, -25}}, color = {0, 0, 127}));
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
    Diagram(coordinateSystem(extent = {{-200, -400}, {200, 100}})),
    Documentation(info = "<html>
<p>Extend this model, connect a filter between <code>converterSensor.n</code> and
<code>gridSensor.p</code>, and give <code>v_cap</code> a value. See
<a href=\"modelica://GridConverter.UsersGuide.OwnPlants\">OwnPlants</a>.</p>
<p>The optional outputs begin with <code>plant_</code>, which leaves names such as <code>i_dc</code>
free for your own.</p>
</html>"));
end PartialPlant;
