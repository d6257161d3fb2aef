within GridConverter.Sources;
model GridVoltage "Grid voltage with unbalance, sags and harmonics"
  extends Interfaces.PartialGrid(
    final vStart = cosine + harmonicCosine*ones(nHarmonics));
  parameter Units.Voltage voltage = 400 "Line-to-line RMS voltage";
  parameter Units.Frequency frequency = 50 "Frequency of the fundamental";
  parameter Units.Angle phase = 0 "Angle of phase a at the start; shifts the harmonics along";

  parameter Units.Ratio phaseScale[3] = {1, 1, 1} "Factor on the fundamental of each phase"
    annotation(Dialog(group = "Unbalance"));
  parameter Units.Ratio negativeMagnitude = 0 "Negative sequence over the undisturbed fundamental"
    annotation(Dialog(group = "Unbalance"));
  parameter Units.Angle negativePhase = 0 "Angle of the negative sequence in phase a"
    annotation(Dialog(group = "Unbalance"));

  parameter Real sagType(min = 1, max = 7) = 1 "Type of the sag: 1 to 7 for A to G"
    annotation(Dialog(group = "Sag"), choices(choice = 1 "A", choice = 2 "B", choice = 3 "C",
      choice = 4 "D", choice = 5 "E", choice = 6 "F", choice = 7 "G"));
  parameter Units.Ratio sagResidual = 1 "Characteristic voltage that remains; 1 is no sag"
    annotation(Dialog(group = "Sag"));
  parameter Units.Angle sagPhaseJump = 0 "Angle of the characteristic voltage"
    annotation(Dialog(group = "Sag"));

  parameter Integer nHarmonics(min = 1) = 4 "Length of the arrays of harmonics"
    annotation(Evaluate = true, Dialog(tab = "Harmonics"));
  parameter Units.Ratio harmonicOrder[nHarmonics] = fill(1, nHarmonics)
    "Frequency over the fundamental's; need not be whole" annotation(Dialog(tab = "Harmonics"));
  parameter Units.Ratio harmonicMagnitude[nHarmonics] = fill(0, nHarmonics)
    "Amplitude over the undisturbed fundamental's" annotation(Dialog(tab = "Harmonics"));
  parameter Units.Angle harmonicPhase[nHarmonics] = fill(0, nHarmonics)
    "Angle in phase a" annotation(Dialog(tab = "Harmonics"));
  parameter Real harmonicSequence[nHarmonics] = fill(0, nHarmonics)
    "0 natural, 1 positive, 2 negative, 3 zero" annotation(Dialog(tab = "Harmonics"));
  parameter Units.Ratio harmonicScale[nHarmonics, 3] = fill(1, nHarmonics, 3)
    "Factor in each phase" annotation(Dialog(tab = "Harmonics"));

  Units.Angle theta(start = 0, fixed = true) "Angle through which the fundamental has turned";
protected
  // Everything but theta is folded into the amplitudes of its cosines and sines.
  constant Units.Angle lag[3] = {0, 2*Constants.pi/3, 4*Constants.pi/3} "Lag of each phase";
  parameter Units.Voltage peak = sqrt(2/3)*voltage "Amplitude of the undisturbed fundamental";
  parameter Units.Ratio pattern[3] = sagPattern(sagType) "Sequences that the sag changes";
  parameter Units.Ratio lostRe = 1 - sagResidual*cos(sagPhaseJump) "Lost voltage, real part";
  parameter Units.Ratio lostIm = -sagResidual*sin(sagPhaseJump) "Lost voltage, imaginary part";
  parameter Units.Ratio shareRe[3] =
    {(pattern[2] + pattern[1])*cos(lag[k]) + pattern[3] for k in 1:3}
    "Change of each phase per unit of lost voltage, real part";
  parameter Units.Ratio shareIm[3] = {(pattern[2] - pattern[1])*sin(lag[k]) for k in 1:3}
    "Change of each phase per unit of lost voltage, imaginary part";
  parameter Units.Ratio re[3] = {phaseScale[k]*(cos(lag[k]) + shareRe[k]*lostRe - shareIm[k]*lostIm
    + negativeMagnitude*cos(lag[k] + negativePhase)) for k in 1:3} "Phasors, real part";
  parameter Units.Ratio im[3] = {phaseScale[k]*(-sin(lag[k]) + shareRe[k]*lostIm + shareIm[k]*lostRe
    + negativeMagnitude*sin(lag[k] + negativePhase)) for k in 1:3} "Phasors, imaginary part";
  parameter Units.Voltage cosine[3] = peak*(re*cos(phase) - im*sin(phase)) "Factors of cos(theta)";
  parameter Units.Voltage sine[3] = -peak*(re*sin(phase) + im*cos(phase)) "Factors of sin(theta)";

  parameter Units.Angle offset[3, nHarmonics] = {{harmonicPhase[h] + harmonicOrder[h]*phase
    - (if harmonicSequence[h] < 0.5 then harmonicOrder[h] else harmonicSequence[h])*lag[k]
    for h in 1:nHarmonics} for k in 1:3} "Angle of each harmonic in each phase at the start";
  parameter Units.Voltage harmonicCosine[3, nHarmonics] = {{
    peak*harmonicMagnitude[h]*harmonicScale[h, k]*cos(offset[k, h])
    for h in 1:nHarmonics} for k in 1:3} "Factors of cos(order*theta)";
  parameter Units.Voltage harmonicSine[3, nHarmonics] = {{
    -peak*harmonicMagnitude[h]*harmonicScale[h, k]*sin(offset[k, h])
    for h in 1:nHarmonics} for k in 1:3} "Factors of sin(order*theta)";
  Real cosines[nHarmonics] "cos(order*theta)";
  Real sines[nHarmonics] "sin(order*theta)";
equation
  der(theta) = 2*Constants.pi*frequency;
  for h in 1:nHarmonics loop
    cosines[h] = cos(harmonicOrder[h]*theta);
    sines[h] = sin(harmonicOrder[h]*theta);
  end for;
  v = cosine*cos(theta) + sine*sin(theta) + harmonicCosine*cosines + harmonicSine*sines;
  annotation(
    Icon(graphics = {
      Line(points = {{-50, 0}, {-25, 60}, {0, 0}, {25, -60}, {50, 0}},
        color = {0, 0, 255}, smooth = Smooth.Bezier)}),
    Documentation(info = "<html>
<p>With <code>E = sqrt(2/3)*voltage</code> and <code>x = theta + phase</code>, the undisturbed
phase k = 0, 1, 2 is <code>E*cos(x - 2*pi*k/3)</code>. The sag
(<a href=\"modelica://GridConverter.Sources.sagPattern\">sagPattern</a>) and the negative
sequence change this fundamental, and <code>phaseScale</code> multiplies the result.</p>
<p>A harmonic of order h in natural sequence adds</p>
<pre>E*magnitude*scale[k]*cos(h*(x - 2*pi*k/3) + harmonicPhase)</pre>
<p>In the other sequences, each phase lags the one before by 120, 240 or 0 degrees of the
harmonic. A harmonic of magnitude 0 is unused.</p>
<p>Choices are Real parameters, and <code>theta</code> is a state, so that everything can be
changed in a running FMU: a new <code>frequency</code> keeps the angle continuous, and a new
<code>phase</code> is a phase jump.</p>
</html>"));
end GridVoltage;
