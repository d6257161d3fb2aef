model MslLoop "The basic example from parts of the Standard Library, under the blocks Pi and PWM"
  // Load the library that `lclsim modelica --out DIR` writes, which has the controllers' binaries.
  import Modelica.Electrical.{Analog, Polyphase, PowerConverters};
  import Modelica.Units.SI;
  parameter SI.Voltage Vdc = 700, Vgrid = 400;
  parameter SI.Frequency f = 50;
  parameter SI.Inductance Lconv = 3.5e-3, Lgrid = 2.3e-3;
  parameter SI.Resistance Rconv = 0.1, Rgrid = 0.1, Rdamping = 1;
  parameter SI.Capacitance Cfilter = 10e-6;
  final parameter SI.Voltage E = Vgrid*sqrt(2/3) "Peak, phase to neutral";

  Analog.Sources.ConstantVoltage dc(V = Vdc);
  PowerConverters.DCAC.Polyphase2Level bridge;
  Polyphase.Basic.Inductor L1(L = fill(Lconv, 3), i(fixed = {true, true, false}));
  Polyphase.Basic.Inductor L2(L = fill(Lgrid, 3), i(fixed = {true, true, false}));
  Polyphase.Basic.Resistor R1(R = fill(Rconv, 3)), R2(R = fill(Rgrid, 3));
  Polyphase.Basic.Resistor Rc(R = fill(Rdamping, 3));
  Polyphase.Basic.Capacitor C(C = fill(Cfilter, 3),
    v(start = E*{1, -0.5, -0.5}, each fixed = true));
  Polyphase.Basic.Star filterStar, gridStar;
  Polyphase.Sources.CosineVoltage mains(V = fill(E, 3), f = fill(f, 3));
  Analog.Basic.Ground ground;
  GridConverter.Controllers.Pi controller(sample_time = 100e-6, rated_power = 10e3,
    L1 = Lconv, R1 = Rconv, C = Cfilter, Rc = Rdamping, L2 = Lgrid, R2 = Rgrid,
    grid_voltage = Vgrid, grid_frequency = f, dc_voltage = Vdc);
  GridConverter.Controllers.PWM pwm(frequency = 10e3);
equation
  connect(dc.p, bridge.dc_p);
  connect(dc.n, bridge.dc_n);
  connect(bridge.ac, R1.plug_p);
  connect(R1.plug_n, L1.plug_p);
  connect(L1.plug_n, Rc.plug_p);
  connect(Rc.plug_n, C.plug_p);
  connect(C.plug_n, filterStar.plug_p);
  connect(L1.plug_n, R2.plug_p);
  connect(R2.plug_n, L2.plug_p);
  connect(L2.plug_n, mains.plug_p);
  connect(mains.plug_n, gridStar.plug_p);
  connect(gridStar.pin_n, ground.p);

  controller.i_grid = L2.i;
  controller.i_conv = L1.i;
  controller.v_cap = C.v;
  controller.v_pcc = mains.v;
  controller.v_dc = dc.v;
  controller.active = 8e3;
  controller.reactive = 0;
  connect(controller.legs, pwm.duty);
  connect(pwm.upper, bridge.fire_p);
  connect(pwm.lower, bridge.fire_n);
  annotation(
    uses(Modelica(version = "4.0.0")),
    experiment(StopTime = 0.4, Interval = 1e-5, Tolerance = 1e-8));
end MslLoop;
