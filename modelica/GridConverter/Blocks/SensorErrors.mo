within GridConverter.Blocks;
block SensorErrors "Samples signals with gain error, offset, noise and quantisation"
  extends Icons.Block;
  parameter Integer n(min = 1) = 3 "Number of channels" annotation(Evaluate = true);
  parameter Units.Time sampleTime(min = 0) = 100e-6 "Time between readings";
  parameter Real gain[n] = fill(1, n) "Factor on the true value";
  parameter Real offset[n] = fill(0, n) "Added after the gain";
  parameter Real noise(min = 0) = 0 "RMS of Gaussian noise, independent for each reading";
  parameter Real resolution(min = 0) = 0 "Step to which a reading is rounded; 0 for none";
  parameter Integer seed(min = 0, max = 1000000) = 0 "Give each instance its own";
  Interfaces.RealInput u[n] "True values"
    annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
  Interfaces.RealOutput y[n](each start = 0, each fixed = true) "Readings, held between samples"
    annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
protected
  // Park and Miller's generator, in Reals because its products overflow an Integer.
  constant Real modulus = 2147483647 "Modulus of the generator";
  discrete Real state(start = 1 + mod(1103515245.0*(seed + 1), modulus - 1), fixed = true)
    "State of the generator";
  discrete Real radius(start = 0, fixed = true) "Radius of the Box-Muller transform";
  discrete Real reading(start = 0, fixed = true) "One channel before rounding";
algorithm
  when sample(0, sampleTime) then
    for k in 1:n loop
      state := mod(48271*state, modulus);
      radius := sqrt(-2*log(state/modulus));
      state := mod(48271*state, modulus);
      reading := gain[k]*u[k] + offset[k] + noise*radius*cos(2*Constants.pi*state/modulus);
      y[k] := if resolution > 0 then resolution*floor(reading/resolution + 0.5) else reading;
    end for;
  end when;
  annotation(
    Icon(graphics = {
      Line(points = {{-80, -60}, {-50, -60}, {-50, -15}, {-20, -15}, {-20, -30}, {10, -30},
        {10, 30}, {45, 30}, {45, 60}, {80, 60}},
        color = {0, 0, 127})}),
    Documentation(info = "<html>
<p>The same seed gives the same noise in every run. It is not the sequence that lclsim draws
from that seed.</p>
</html>"));
end SensorErrors;
