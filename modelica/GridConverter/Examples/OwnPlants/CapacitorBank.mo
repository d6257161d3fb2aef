within GridConverter.Examples.OwnPlants;
model CapacitorBank "The plant with a capacitor bank at the PCC"
  extends GridConverter.Plants.Plant(gridImpedance(fixedStart = true));
  GridConverter.Components.Capacitor bank(C = 50e-6, R = 0.5, vStart = vStart)
    "Power-factor correction"
    annotation(Placement(transformation(extent = {{150, -20}, {170, 0}})));
equation
  connect(bank.p, pcc.p)
    annotation(Line(points = {{160, 0}, {160, 10}, {105, 10}, {105, 0}}, color = {0, 0, 255}));
  annotation(
    Diagram(coordinateSystem(extent = {{-200, -120}, {200, 100}})),
    Documentation(info = "<html>
<p>The bank resonates with the grid's inductance, which must be above zero. The current in
that inductance is now a state of its own, hence <code>fixedStart</code>.</p>
</html>"));
end CapacitorBank;
