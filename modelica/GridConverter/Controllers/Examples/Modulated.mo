within GridConverter.Controllers.Examples;
model Modulated "PI current control with 10 kHz PWM exports 8 kW"
  extends Icons.Example;
  Plants.Plant plant(
    dcSource(voltage = 700),
    filter(L1 = 3.5e-3, R1 = 0.1, C = 10e-6, Rc = 1, L2 = 2.3e-3, R2 = 0.1),
    grid(voltage = 400))
    "Converter, filter and grid"
    annotation(Placement(transformation(extent = {{-70, -20}, {-30, 20}})));
  Pi controller(
    sample_time = 100e-6, rated_power = 10e3,
    L1 = plant.filter.L1, C = plant.filter.C, L2 = plant.filter.L2,
    R1 = plant.filter.R1, Rc = plant.filter.Rc, R2 = plant.filter.R2,
    grid_voltage = plant.grid.voltage, grid_frequency = plant.grid.frequency,
    dc_voltage = 700)
    "The controller, which knows the true filter"
    annotation(Placement(transformation(extent = {{0, -20}, {40, 20}})));
  PWM pwm(frequency = 1/controller.sample_time) "Modulator"
    annotation(Placement(transformation(extent = {{60, 2}, {80, 22}})));
equation
  controller.active = 8e3;
  controller.reactive = 0;
  connect(plant.i_grid, controller.i_grid)
    annotation(Line(points = {{-28, 16}, {-2, 16}}, color = {0, 0, 127}));
  connect(plant.i_conv, controller.i_conv)
    annotation(Line(points = {{-28, 8}, {-2, 8}}, color = {0, 0, 127}));
  connect(plant.v_cap, controller.v_cap)
    annotation(Line(points = {{-28, 0}, {-2, 0}}, color = {0, 0, 127}));
  connect(plant.v_pcc, controller.v_pcc)
    annotation(Line(points = {{-28, -8}, {-2, -8}}, color = {0, 0, 127}));
  connect(plant.v_dc, controller.v_dc)
    annotation(Line(points = {{-28, -16}, {-2, -16}}, color = {0, 0, 127}));
  connect(controller.legs, pwm.duty)
    annotation(Line(points = {{42, 12}, {58, 12}}, color = {0, 0, 127}));
  connect(pwm.legs, plant.legs)
    annotation(Line(points = {{81, 12}, {90, 12}, {90, 50}, {-90, 50}, {-90, 8}, {-72, 8}},
      color = {0, 0, 127}));
  annotation(
    experiment(StopTime = 0.4, Interval = 1e-5, Tolerance = 1e-8),
    Documentation(info = "<html>
<p>This is lclsim's scenario <code>examples/basic.yaml</code>. Plot <code>plant.i_grid</code>.</p>
</html>"));
end Modulated;
