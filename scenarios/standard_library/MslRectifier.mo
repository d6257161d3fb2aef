model MslRectifier "The built-in plant, with a diode rectifier at the PCC"
  extends GridConverter.Plants.Plant;
  GridConverter.Adaptors.PlugToTerminal adaptor;
  Modelica.Electrical.PowerConverters.ACDC.DiodeBridge2mPulse rectifier;
  Modelica.Electrical.Analog.Basic.Resistor R(R = 100);
  Modelica.Electrical.Analog.Basic.Inductor L(L = 20e-3, i(fixed = true));
equation
  connect(adaptor.terminal, pcc.p);
  connect(adaptor.plug, rectifier.ac);
  connect(rectifier.dc_p, L.p);
  connect(L.n, R.p);
  connect(R.n, rectifier.dc_n);
  annotation(uses(Modelica(version = "4.0.0")));
end MslRectifier;
