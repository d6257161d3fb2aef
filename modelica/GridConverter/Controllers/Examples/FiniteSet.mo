within GridConverter.Controllers.Examples;
model FiniteSet "Finite-set predictive control draws 5 kW from a distorted grid"
  extends Icons.Example;
  Plants.Plant plant(
    dcSource(voltage = 650),
    filter(L1 = 3.4e-3, C = 20e-6, L2 = 1.8e-3),
    grid(voltage = 398, harmonicOrder = {5, 7, 1, 1}, harmonicMagnitude = {0.043, 0.043, 0, 0}))
    "Converter, filter and grid"
    annotation(Placement(transformation(extent = {{-70, -20}, {-30, 20}})));
  MultivariableFcs controller(
    sample_time = 20e-6, grid_current_gain = 4, rated_power = 5e3,
    L1 = plant.filter.L1, C = plant.filter.C, L2 = plant.filter.L2,
    grid_voltage = plant.grid.voltage, grid_frequency = plant.grid.frequency,
    dc_voltage = 650)
    "The controller, which knows the true filter"
    annotation(Placement(transformation(extent = {{0, -20}, {40, 20}})));
equation
  controller.active = -5e3;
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
  connect(controller.legs, plant.legs)
    annotation(Line(points = {{42, 12}, {60, 12}, {60, 50}, {-90, 50}, {-90, 8}, {-72, 8}},
      color = {0, 0, 127}));
  annotation(
    experiment(StopTime = 0.4, Interval = 1e-5, Tolerance = 1e-8),
    Documentation(info = "<html>
<p>This is lclsim's scenario <code>examples/distorted_grid.yaml</code>.
Plot <code>plant.i_grid</code>.</p>
</html>"));
end FiniteSet;
