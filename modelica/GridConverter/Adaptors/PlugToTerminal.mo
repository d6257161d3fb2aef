within GridConverter.Adaptors;
model PlugToTerminal "Joins a polyphase plug to a terminal of this library"
  Plug plug(final m = 3) "To components of the standard library"
    annotation(Placement(transformation(extent = {{-110, -10}, {-90, 10}})));
  Interfaces.Terminal terminal "To components of this library"
    annotation(Placement(transformation(extent = {{90, -10}, {110, 10}})));
protected
  Units.Voltage v[3] = {plug.pin[k].v for k in 1:3} "Potentials of the pins";
  Units.Current i[3] = {plug.pin[k].i for k in 1:3} "Currents into the pins";
equation
  terminal.v = Transforms.clarke(v);
  terminal.v0 = sum(v)/3;
  terminal.i + Transforms.clarke(i) = {0, 0};
  terminal.i0 + sum(i)/3 = 0;
  annotation(
    Icon(graphics = {
      Rectangle(extent = {{-100, -100}, {100, 100}},
        lineColor = {0, 0, 255}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Line(points = {{-100, -100}, {100, 100}}, color = {0, 0, 255}),
      Text(extent = {{-85, 25}, {5, 80}}, textString = "abc", textColor = {0, 0, 255}),
      Text(extent = {{-5, -80}, {85, -25}}, textString = "ab0", textColor = {0, 0, 255}),
      Text(extent = {{-150, 110}, {150, 150}}, textString = "%name", textColor = {0, 0, 255})}),
    Documentation(info = "<html>
<p>The standard library's ground is the neutral of this library's source. Ground one side
only: the series components here have no impedance for a zero-sequence current. So a polyphase
source is grounded, and a polyphase load on one of our sources has a floating star point.</p>
</html>"));
end PlugToTerminal;
