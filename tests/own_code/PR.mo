model PR "Sampled proportional-resonant current control, phase quantities, modulation indices out"
  parameter Real Ts = 5e-5;
  parameter Real kp = 8;
  parameter Real kr = 2000;
  parameter Real w = 2*3.141592653589793*50;
  input Real ia(start=0), ib(start=0), ic(start=0), va(start=0), vb(start=0), vc(start=0), udc(start=700), P_kW(start=0);
  output Real ma(start=0, fixed=true), mb(start=0, fixed=true), mc(start=0, fixed=true);
  output Real error_a(start=0, fixed=true);
  output Real count(start=0, fixed=true);
protected
  discrete Real g(start=0, fixed=true), eb(start=0, fixed=true);
  discrete Real xa(start=0, fixed=true), ya(start=0, fixed=true), xb(start=0, fixed=true), yb(start=0, fixed=true);
equation
  when sample(0, Ts) then
    count = pre(count) + 1;
    g = 1000*P_kW/max(va^2 + vb^2 + vc^2, 1);
    error_a = g*va - ia;
    eb = g*vb - ib;
    xa = pre(xa) + Ts*(kr*error_a - w*pre(ya));
    ya = pre(ya) + Ts*w*xa;
    xb = pre(xb) + Ts*(kr*eb - w*pre(yb));
    yb = pre(yb) + Ts*w*xb;
    ma = (va + kp*error_a + xa)/(udc/2);
    mb = (vb + kp*eb + xb)/(udc/2);
    mc = -ma - mb;
  end when;
end PR;
