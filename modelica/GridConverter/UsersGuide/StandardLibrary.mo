within GridConverter.UsersGuide;
class StandardLibrary "Connecting the Modelica Standard Library"
  extends GridConverter.Icons.Information;
  annotation(
    DocumentationClass = true,
    Documentation(info = "<html>
<p>Signal connectors fit those of <code>Modelica.Blocks</code> as they are. For
<code>Modelica.Electrical.Polyphase</code>, use
<a href=\"modelica://GridConverter.Adaptors.PlugToTerminal\">PlugToTerminal</a>. This puts a
polyphase load at the PCC:</p>
<pre>model WithPolyphaseLoad
  extends GridConverter.Plants.Plant(gridImpedance(fixedStart = true));
  GridConverter.Adaptors.PlugToTerminal adaptor;
  Modelica.Electrical.Polyphase.Basic.Resistor resistor(R = fill(30, 3));
  Modelica.Electrical.Polyphase.Basic.Star star;
equation
  connect(adaptor.terminal, pcc.p);
  connect(adaptor.plug, resistor.plug_p);
  connect(resistor.plug_n, star.plug_p);
end WithPolyphaseLoad;</pre>
</html>"));
end StandardLibrary;
