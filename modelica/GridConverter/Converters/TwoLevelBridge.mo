within GridConverter.Converters;
model TwoLevelBridge "Lossless two-level bridge, switched or averaged"
  Interfaces.DCPort dc "DC side"
    annotation(Placement(transformation(extent = {{-110, -10}, {-90, 10}})));
  Interfaces.Terminal ac "AC side"
    annotation(Placement(transformation(extent = {{90, -10}, {110, 10}})));
  Interfaces.RealInput legs[3](each unit = "1")
    "Level of each leg: 0 is the negative rail, 1 the positive"
    annotation(Placement(transformation(origin = {0, 120}, extent = {{-20, -20}, {20, 20}},
      rotation = 270)));
  Units.Ratio modulation[2] "Space vector of the legs";
equation
  modulation = Transforms.clarke(legs);
  ac.v = modulation*dc.v;
  ac.i0 = 0;
  dc.i = -1.5*(modulation*ac.i);
  annotation(
    Icon(graphics = {
      Rectangle(extent = {{-100, -100}, {100, 100}},
        lineColor = {0, 0, 255}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Line(points = {{-100, -100}, {100, 100}}, color = {0, 0, 255}),
      Line(points = {{-75, 55}, {-15, 55}}, color = {170, 0, 0}),
      Line(points = {{-75, 35}, {-15, 35}}, color = {170, 0, 0}),
      Line(points = {{15, -45}, {30, -15}, {45, -45}, {60, -75}, {75, -45}},
        color = {0, 0, 255}, smooth = Smooth.Bezier),
      Text(extent = {{-150, -150}, {150, -110}}, textString = "%name", textColor = {0, 0, 255})}),
    Documentation(info = "<html>
<p>Switch states (0 or 1) give a switched bridge, and duty ratios an averaged one. The DC side
floats, so the common part of the legs drives no current.</p>
<p>With 0.5 as a third state it is a three-level bridge on two equal halves of the DC voltage. For
halves that move, add <a href=\"modelica://GridConverter.Converters.NeutralPoint\">NeutralPoint</a>.</p>
<p>One switch of each leg always conducts. To block the bridge, add
<a href=\"modelica://GridConverter.Converters.Diodes\">Diodes</a>. For dead time, put <a href=\"modelica://GridConverter.Blocks.DeadTime\">DeadTime</a> in
front.</p>
</html>"));
end TwoLevelBridge;
