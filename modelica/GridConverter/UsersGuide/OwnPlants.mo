within GridConverter.UsersGuide;
class OwnPlants "Writing a plant of your own"
  extends GridConverter.Icons.Information;
  annotation(
    DocumentationClass = true,
    Documentation(info = "<html>
<p>To add to the circuit, extend
<a href=\"modelica://GridConverter.Plants.Plant\">Plant</a>:</p>
<pre>model WithBank
  extends GridConverter.Plants.Plant(gridImpedance(fixedStart = true));
  GridConverter.Components.Capacitor bank(C = 50e-6, R = 0.5, vStart = vStart);
equation
  connect(bank.p, pcc.p);
end WithBank;</pre>
<p>To replace the filter, extend
<a href=\"modelica://GridConverter.Plants.PartialPlant\">PartialPlant</a>, connect yours between
<code>converterSensor.n</code> and <code>gridSensor.p</code>, and give <code>v_cap</code> a
value. <a href=\"modelica://GridConverter.Examples.OwnPlants\">OwnPlants</a> has both kinds. New
components extend
<a href=\"modelica://GridConverter.Interfaces.PartialSeries\">PartialSeries</a> or
<a href=\"modelica://GridConverter.Interfaces.PartialShunt\">PartialShunt</a>.</p>
<p>A scenario names the model, and sets the parameters that it has no section for:</p>
<pre>plant:
  model: WithBank
  files: WithBank.mo
  parameters: {bank.C: 100e-6}</pre>
</html>"));
end OwnPlants;
