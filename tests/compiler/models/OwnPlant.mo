model OwnPlant "A saturating inductor, two filter stages and a capacitor bank at the PCC"
  extends GridConverter.Plants.PartialPlant(gridImpedance(L = {1e-3, 1e-3, 1e-3}));
  GridConverter.Components.SaturatingInductor core(L = 2e-3, saturatedL = 0.5e-3, kneeCurrent = 10);
  GridConverter.Components.Filter first(L1 = 1e-3, C = 20e-6, L2 = 1e-3, inductor1(fixedStart = false));
  GridConverter.Components.Capacitor shunt(C = 10e-6, R = 2);
  GridConverter.Components.Inductor second(L = 0.5e-3, R = 1);
  GridConverter.Components.Capacitor bank(C = 50e-6);
equation
  connect(converterSensor.n, core.p);
  connect(core.n, first.p);
  connect(first.n, shunt.p);
  connect(first.n, second.p);
  connect(second.n, gridSensor.p);
  connect(pcc.p, bank.p);
  connect(first.v_cap, v_cap);
end OwnPlant;
