within GridConverter.Blocks;
block ThreePhaseSine "Balanced set of three cosines"
  extends Icons.Block;
  parameter Real amplitude = 0.5 "Amplitude";
  parameter Units.Frequency frequency = 50 "Frequency";
  parameter Units.Angle phase = 0 "Angle of phase a at time 0";
  parameter Real offset = 0.5 "Mean value; 0.5 for duty ratios";
  Interfaces.RealOutput y[3] "Phases a, b, c"
    annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
equation
  for k in 1:3 loop
    y[k] = offset + amplitude*cos(2*Constants.pi*(frequency*time - (k - 1)/3) + phase);
  end for;
  annotation(
    Icon(graphics = {
      Line(points = {{-75, 0}, {-37.5, 110}, {0, 0}, {37.5, -110}, {75, 0}},
        color = {0, 0, 127}, smooth = Smooth.Bezier)}),
    Documentation(info = "<html>
<p>As duty ratios, it makes a bridge give phase voltages of <code>amplitude</code> times the
DC voltage.</p>
</html>"));
end ThreePhaseSine;
