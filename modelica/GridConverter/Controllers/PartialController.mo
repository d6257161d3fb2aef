within GridConverter.Controllers;
partial block PartialController "Connectors and timing of a sampled controller"
  extends Icons.Block;
  parameter Units.Time sample_time(min = 0) "Time between two samples";
  parameter Integer delay(min = 0, max = 2) = 1 "Samples from a measurement to its command";
  parameter Boolean modulated "Whether legs are duty ratios, rather than switch states";
  parameter Types.Active activeForm = Types.Active.Power "Meaning of the input active"
    annotation(Dialog(group = "References"));
  parameter Types.Reactive reactiveForm = Types.Reactive.Power "Meaning of the input reactive"
    annotation(Dialog(group = "References"));
  parameter Boolean startsClosed = true "The output breaker, until the controller changes it"
    annotation(Dialog(group = "Breaker"));
  parameter Boolean sensesBreaker = false "Read breaker_closed, as something else moves it too"
    annotation(Evaluate = true, Dialog(group = "Breaker"));

  Interfaces.RealInput i_grid[3](each unit = "A") "Currents out of the filter, towards the grid"
    annotation(Placement(transformation(extent = {{-120, 70}, {-100, 90}})));
  Interfaces.RealInput i_conv[3](each unit = "A") "Currents out of the bridge"
    annotation(Placement(transformation(extent = {{-120, 30}, {-100, 50}})));
  Interfaces.RealInput v_cap[3](each unit = "V") "Voltages across the filter's capacitance"
    annotation(Placement(transformation(extent = {{-120, -10}, {-100, 10}})));
  Interfaces.RealInput v_pcc[3](each unit = "V") "Phase voltages at the point of common coupling"
    annotation(Placement(transformation(extent = {{-120, -50}, {-100, -30}})));
  Interfaces.RealInput v_dc(unit = "V") "DC voltage"
    annotation(Placement(transformation(extent = {{-120, -90}, {-100, -70}})));
  Interfaces.RealInput active "Set point of the active axis; see activeForm"
    annotation(Placement(transformation(origin = {-20, -110}, extent = {{-10, -10}, {10, 10}},
      rotation = 90)));
  Interfaces.RealInput reactive "Set point of the reactive axis; see reactiveForm"
    annotation(Placement(transformation(origin = {20, -110}, extent = {{-10, -10}, {10, 10}},
      rotation = 90)));
  Interfaces.RealInput breaker_closed(unit = "1") if sensesBreaker "Closed above 0.5"
    annotation(Placement(transformation(origin = {70, -110}, extent = {{-10, -10}, {10, 10}},
      rotation = 90)));
  Interfaces.RealOutput legs[3](each unit = "1") "Duty ratios or switch states, after the delay"
    annotation(Placement(transformation(extent = {{100, 50}, {120, 70}})));
  Interfaces.RealOutput breaker(unit = "1") "1 to close the breaker, 0 to open it"
    annotation(Placement(transformation(extent = {{100, -70}, {120, -50}})));
  output Units.Current i_ref[2] "The grid current aimed at, alpha and beta";
protected
  Interfaces.RealInput closed "The breaker as the controller sees it";
  Real signals[19] "What the kernel reads at a sample";
  discrete Real command[6] "Legs, breaker (-1 leaves it) and i_ref";
  Boolean succeeded "Whether the last sample gave a command";
initial equation
  assert(sample_time > 0, "sample_time must be > 0");
  assert(delay >= 0 and delay <= 2, "delay must be 0, 1 or 2");
  command = cat(1, fill(if modulated then 0.5 else 0, 3), {-1, 0, 0});
  succeeded = true;
  breaker = if startsClosed then 1 else 0;
equation
  connect(breaker_closed, closed);
  if not sensesBreaker then
    closed = breaker;
  end if;
  signals = cat(1, i_conv, v_cap, i_grid, v_pcc, {v_dc, closed,
    if activeForm == Types.Active.Power then active else derived,
    if reactiveForm == Types.Reactive.Power then reactive else derived,
    if activeForm == Types.Active.Current then active else derived,
    if reactiveForm == Types.Reactive.Current then reactive else derived,
    if activeForm == Types.Active.DCVoltage then active else derived});
  legs = command[1:3];
  i_ref = command[5:6];
  when sample(0, sample_time) then
    breaker = if command[4] < 0 then pre(breaker) else command[4];
  end when;
  assert(succeeded, "the controller gave no finite command; see the output above, and check its "
    + "settings and that the loop is stable");
  annotation(
    Icon(graphics = {
      Text(extent = {{-95, 72}, {-50, 88}}, textString = "i_grid",
        horizontalAlignment = TextAlignment.Left),
      Text(extent = {{-95, 32}, {-50, 48}}, textString = "i_conv",
        horizontalAlignment = TextAlignment.Left),
      Text(extent = {{-95, -8}, {-50, 8}}, textString = "v_cap",
        horizontalAlignment = TextAlignment.Left),
      Text(extent = {{-95, -48}, {-50, -32}}, textString = "v_pcc",
        horizontalAlignment = TextAlignment.Left),
      Text(extent = {{-95, -88}, {-50, -72}}, textString = "v_dc",
        horizontalAlignment = TextAlignment.Left),
      Text(extent = {{-35, -96}, {-5, -80}}, textString = "P"),
      Text(extent = {{5, -96}, {35, -80}}, textString = "Q"),
      Text(extent = {{40, 52}, {95, 68}}, textString = "legs",
        horizontalAlignment = TextAlignment.Right),
      Text(extent = {{40, -68}, {95, -52}}, textString = "breaker",
        horizontalAlignment = TextAlignment.Right)}),
    Documentation(info = "<html>
<p>The inputs are read at time 0 and every <code>sample_time</code> after, just before the
outputs change. Until the first command has passed the delay, the bridge makes no voltage.</p>
</html>"));
end PartialController;
