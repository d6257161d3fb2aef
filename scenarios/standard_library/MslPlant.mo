model MslPlant "An LCL plant from parts of the Standard Library, with legs that signals drive"
  import Modelica.Blocks.Interfaces.{RealInput, RealOutput};
  import Modelica.Electrical.{Analog, Polyphase};
  import Modelica.Units.SI;
  // The scenario gives each of these its value, through plant.parameter_names.
  parameter SI.Voltage Vdc = 700 "Between the rails";
  parameter SI.Voltage Vgrid = 400 "RMS, line to line";
  parameter SI.Frequency f = 50 "Of the grid; a change during a run also moves its phase";
  parameter SI.Inductance Lconv = 3.5e-3, Lgrid = 2.3e-3;
  parameter SI.Resistance Rconv = 0.1, Rgrid = 0.1, Rdamping = 1;
  parameter SI.Capacitance Cfilter = 10e-6;
  parameter Real synchronised = 1 "1 starts the capacitors at the grid's voltage; `start` sets it";
  final parameter SI.Voltage E = Vgrid*sqrt(2/3) "Peak, phase to neutral";

  RealInput legs[3] "Switch states or duty ratios, from 0 to 1";
  RealOutput i_grid[3] = L2.i, i_conv[3] = L1.i, v_cap[3] = C.v, v_pcc[3] = mains.v, v_dc = Vdc;

  Polyphase.Sources.SignalVoltage bridge;
  Polyphase.Basic.Inductor L1(L = fill(Lconv, 3)), L2(L = fill(Lgrid, 3));
  Polyphase.Basic.Resistor R1(R = fill(Rconv, 3)), R2(R = fill(Rgrid, 3));
  Polyphase.Basic.Resistor Rc(R = fill(Rdamping, 3));
  Polyphase.Basic.Capacitor C(C = fill(Cfilter, 3),
    v(start = synchronised*E*{1, -0.5, -0.5}, each fixed = true));
  Polyphase.Basic.Star bridgeStar, filterStar, gridStar;
  Polyphase.Sources.CosineVoltage mains(V = fill(E, 3), f = fill(f, 3));
  Analog.Basic.Ground ground;
equation
  bridge.v = Vdc*legs;
  connect(bridge.plug_n, bridgeStar.plug_p);
  connect(bridge.plug_p, R1.plug_p);
  connect(R1.plug_n, L1.plug_p);
  connect(L1.plug_n, Rc.plug_p);
  connect(Rc.plug_n, C.plug_p);
  connect(C.plug_n, filterStar.plug_p);
  connect(L1.plug_n, R2.plug_p);
  connect(R2.plug_n, L2.plug_p);
  connect(L2.plug_n, mains.plug_p);
  connect(mains.plug_n, gridStar.plug_p);
  connect(gridStar.pin_n, ground.p);
  annotation(uses(Modelica(version = "4.0.0")));
end MslPlant;
